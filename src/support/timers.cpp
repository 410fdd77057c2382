#include "support/timers.h"

#include <sys/resource.h>

#include <utility>

namespace multipole_bc {

Timers &Timers::switched_off() {
  static Timers timers = [] {
    Timers off;
    off.is_on_ = false;
    return off;
  }();
  return timers;
}

Phase Timers::enter(Phase phase) {
  if (!is_on_) return current_;
#ifdef __APPLE__
  constexpr double units_per_megabyte = 1024.0 * 1024.0;
#else
  constexpr double units_per_megabyte = 1024.0;
#endif
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double peak = static_cast<double>(usage.ru_maxrss) / units_per_megabyte;
  const auto now = std::chrono::steady_clock::now();
  if (current_ != Phase::Idle) {
    seconds_[static_cast<int>(current_)] += std::chrono::duration<double>(now - since_).count();
    megabytes_[static_cast<int>(current_)] += peak - peak_megabytes_;
  }
  since_ = now;
  peak_megabytes_ = peak;
  return std::exchange(current_, phase);
}

}  // namespace multipole_bc
