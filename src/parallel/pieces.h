#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

namespace multipole_bc {

// MPI counts in int, so a longer message must go in pieces. This calls visit(first item, number of
// items) for each piece.
template <class Visit>
void for_pieces(std::int64_t items, Visit visit) {
  constexpr std::int64_t longest = std::numeric_limits<int>::max();
  for (std::int64_t first = 0; first < items; first += longest) {
    visit(first, static_cast<int>(std::min(longest, items - first)));
  }
}

}  // namespace multipole_bc
