#pragma once

#include <cstddef>
#include <memory>

namespace multipole_bc {

constexpr int pack_width = 4;

// One vector register, or two on older processors. Pass it by reference: by value its calling
// convention depends on the processor.
using Quad = double __attribute__((vector_size(pack_width * sizeof(double))));
// For loads from any double. Clang takes a lower alignment only in a typedef.
typedef Quad UnalignedQuad __attribute__((aligned(alignof(double)), may_alias));

// One complex number from each of four independent problems. It fills a cache line.
struct alignas(64) Pack {
  Quad re, im;
};

// For long memory that has not been touched yet.
void prefer_huge_pages(void *memory, std::size_t bytes);
// An Eigen matrix or vector of that kind.
template <class Matrix>
Matrix on_huge_pages(std::ptrdiff_t rows, std::ptrdiff_t columns = 1) {
  Matrix matrix(rows, columns);
  prefer_huge_pages(matrix.data(), sizeof(double) * static_cast<std::size_t>(matrix.size()));
  return matrix;
}

void *allocate_block(std::size_t bytes);
struct FreeBlock {
  void operator()(void *block) const;
};
// Plain data that starts on a cache line, and on huge pages if it is long.
template <class Item>
using Block = std::unique_ptr<Item[], FreeBlock>;

template <class Item>
Block<Item> uninitialised(std::size_t count) {
  return Block<Item>(static_cast<Item *>(allocate_block(count * sizeof(Item))));
}

}  // namespace multipole_bc
