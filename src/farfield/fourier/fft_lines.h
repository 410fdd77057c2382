#pragma once

#include <vector>

#include "farfield/fourier/fft_plan.h"

namespace multipole_bc {

// Eigen's transform, which is there in every build and runs on every processor.
std::unique_ptr<FftPlan> portable_plan(int length);
// That of ducc0, where the build, the processor and the length allow it.
std::unique_ptr<FftPlan> fastest_plan(int length);

// One thread's lines of packs, which it fills, transforms and reads.
class FftLines {
 public:
  FftLines(int length, std::ptrdiff_t count);

  // A transform moves the line. There is room for `pack_width` more packs at its end.
  Pack *operator[](std::ptrdiff_t line) const { return lines_[line]; }
  Pack *const *data() const { return lines_.data(); }
  Pack *cleared(std::ptrdiff_t line);
  Pack *forward(std::ptrdiff_t line) { return transform(line, true); }
  Pack *backward(std::ptrdiff_t line) { return transform(line, false); }

 private:
  Pack *transform(std::ptrdiff_t line, bool is_forward);

  int length_;
  std::unique_ptr<FftPlan> plan_;
  Block<Pack> storage_;
  std::vector<Pack *> lines_;  // the last is the spare
};

}  // namespace multipole_bc
