#pragma once

#include <cstdint>

namespace multipole_bc {

// Bytes that can still be had. Infinite where the system does not tell.
struct FreeMemory {
  double on_machine;      // shared by all its processes, within their control group's limit
  double in_process;      // under ulimit -v and -d
  std::uint64_t machine;  // the same number for all processes of one machine

  static FreeMemory now();
};

}  // namespace multipole_bc
