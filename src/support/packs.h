#pragma once

#include <cstddef>
#include <memory>

// Types for SIMD arithmetic, and the allocation of large arrays. See docs/architecture.md, "Ranks".
namespace multipole_bc {

// This many doubles fill an AVX register. Each of them is called a lane.
constexpr int pack_width = 4;

// A Quad fills one vector register, or two on older processors. Pass it by reference, since the
// calling convention for a value depends on the processor.
using Quad = double __attribute__((vector_size(pack_width * sizeof(double))));
// This type can be loaded from the address of any double. Clang accepts a lower alignment only in a
// typedef.
typedef Quad UnalignedQuad __attribute__((aligned(alignof(double)), may_alias));

// A Pack holds one complex number from each of four independent problems, and fills a cache line.
struct alignas(64) Pack {
  Quad re, im;
};

// Asks the system for huge pages, if the memory is large. It must not have been written yet.
void prefer_huge_pages(void *memory, std::size_t bytes);
// Returns an uninitialised Eigen matrix or vector, on huge pages if it is large.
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
// A Block is an array of plain data that starts on a cache line, and lies on huge pages if it is
// large.
template <class Item>
using Block = std::unique_ptr<Item[], FreeBlock>;

template <class Item>
Block<Item> uninitialised(std::size_t count) {
  return Block<Item>(static_cast<Item *>(allocate_block(count * sizeof(Item))));
}

}  // namespace multipole_bc
