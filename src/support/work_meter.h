#pragma once

#include <functional>
#include <utility>

namespace multipole_bc {

// Tells a listener which share of a long calculation is done. The listener may end the calculation
// by an exception, so all ranks must report together, and never from a parallel loop.
class WorkMeter {
 public:
  // This meter has no listener.
  WorkMeter() = default;
  explicit WorkMeter(std::function<void(double)> listener) : listener_(std::move(listener)) {}

  void report(double share) const {
    if (listener_) listener_(of_whole(share));
  }
  // Returns the meter for a part of the work, which lies between these two shares.
  WorkMeter part(double begin, double end) const {
    WorkMeter meter = *this;
    meter.begin_ = of_whole(begin);
    meter.end_ = of_whole(end);
    return meter;
  }

 private:
  double of_whole(double share) const { return begin_ + share * (end_ - begin_); }

  std::function<void(double)> listener_;
  double begin_ = 0.0, end_ = 1.0;
};

}  // namespace multipole_bc
