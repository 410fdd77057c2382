#include "support/packs.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace multipole_bc {

// A huge page of x86-64 Linux has 2 MiB.
constexpr std::size_t huge_page = std::size_t{2} << 20;

// Memory of this size holds a whole huge page, wherever it starts.
constexpr std::size_t least_for_huge_pages = 2 * huge_page;

// The page faults of small pages take as long as the work that fills the pages.
void prefer_huge_pages(void *memory, std::size_t bytes) {
  if (bytes < least_for_huge_pages || std::align(huge_page, huge_page, memory, bytes) == nullptr)
    return;
  madvise(memory, bytes - bytes % huge_page, MADV_HUGEPAGE);
}

void *allocate_block(std::size_t bytes) {
  const bool is_long = bytes >= least_for_huge_pages;
#ifdef __GLIBC__
  // From this size on, glibc always maps a block afresh and cannot use the holes in its heap. The
  // holes are given back first, since they would add a tenth to the peak memory.
  constexpr std::size_t always_mapped = 16 * huge_page;
  if (bytes >= always_mapped) malloc_trim(0);
#endif
  void *block = nullptr;
  if (posix_memalign(&block, is_long ? huge_page : alignof(Pack), std::max(bytes, sizeof(Pack))) !=
      0)
    throw std::bad_alloc();
  prefer_huge_pages(block, bytes);
  return block;
}

void FreeBlock::operator()(void *block) const { std::free(block); }

}  // namespace multipole_bc
