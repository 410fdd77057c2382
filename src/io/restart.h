#pragma once

#include <cmath>
#include <limits>
#include <type_traits>
#include <vector>

#include "clients/progress.h"

// The fix's record in a restart file: a list of doubles, of which the first is the format.
// See docs/formats.md, "Restart files".
namespace multipole_bc {

constexpr int restart_format = 2;

std::vector<double> encode(Progress progress);
// Reads any released format. Throws Failure if the numbers are damaged or of a later one.
Progress decode(const std::vector<double> &numbers);

[[noreturn]] void fail_damaged_restart();

// Converts a stored number. Throws Failure if it does not fit the type.
template <class Stored>
Stored stored_as(double number) {
  if constexpr (std::is_floating_point_v<Stored>) {
    return number;
  } else {
    if (!(std::abs(number) <= std::numeric_limits<int>::max())) fail_damaged_restart();
    return static_cast<Stored>(static_cast<int>(number));
  }
}

}  // namespace multipole_bc
