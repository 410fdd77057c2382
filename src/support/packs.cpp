#include "support/packs.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

namespace multipole_bc {

// Faulting in small pages takes as long as the transform that fills them.
void *allocate_block(std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  const bool is_long = bytes >= 2 * huge_page;
  void *block = nullptr;
  if (posix_memalign(&block, is_long ? huge_page : alignof(Pack), std::max(bytes, sizeof(Pack))) !=
      0)
    throw std::bad_alloc();
  if (is_long) madvise(block, bytes - bytes % huge_page, MADV_HUGEPAGE);
  return block;
}

void FreeBlock::operator()(void *block) const { std::free(block); }

}  // namespace multipole_bc
