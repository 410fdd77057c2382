#include "support/packs.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace multipole_bc {

constexpr std::size_t huge_page = std::size_t{2} << 20;

// Faulting in small pages takes as long as the work that fills them.
void prefer_huge_pages(void *memory, std::size_t bytes) {
  if (bytes < 2 * huge_page || std::align(huge_page, huge_page, memory, bytes) == nullptr) return;
  madvise(memory, bytes - bytes % huge_page, MADV_HUGEPAGE);
}

void *allocate_block(std::size_t bytes) {
  const bool is_long = bytes >= 2 * huge_page;
#ifdef __GLIBC__
  // So long a block never comes from the heap, whose holes would add a tenth to the peak.
  if (bytes >= 16 * huge_page) malloc_trim(0);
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
