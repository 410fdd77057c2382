#pragma once

#include <cstdint>

namespace multipole_bc {

// The memory that can still be allocated, in bytes. An amount is infinite if the system does not
// report it. See docs/method.md, "Growing to a tolerance".
struct FreeMemory {
  // All processes of the machine share this amount. It respects the limit of their control group.
  double on_machine;
  double in_process;      // This amount is left under the limits of `ulimit -v` and `-d`.
  std::uint64_t machine;  // All processes of one machine have the same number.

  static FreeMemory now();
};

}  // namespace multipole_bc
