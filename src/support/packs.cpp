#include "support/packs.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace multipole_bc {

// Faulting in small pages takes as long as the transform that fills them.
void *allocate_block(std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  const bool is_long = bytes >= 2 * huge_page;
#ifdef __GLIBC__
  // So long a block never comes from the heap, whose holes would add a tenth to the peak.
  if (bytes >= 16 * huge_page) malloc_trim(0);
#endif
  void *block = nullptr;
  if (posix_memalign(&block, is_long ? huge_page : alignof(Pack), std::max(bytes, sizeof(Pack))) !=
      0)
    throw std::bad_alloc();
  if (is_long) madvise(block, bytes - bytes % huge_page, MADV_HUGEPAGE);
  return block;
}

void FreeBlock::operator()(void *block) const { std::free(block); }

}  // namespace multipole_bc
