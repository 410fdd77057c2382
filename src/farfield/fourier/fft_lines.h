#pragma once

#include <vector>

#include "farfield/fourier/fft_plan.h"

// These Fourier transforms serve the convolutions of docs/method.md, "The lattice predictor".
namespace multipole_bc {

// Returns Eigen's transform, which every build has and every processor can run.
std::unique_ptr<FftPlan> portable_plan(int length);
// Returns the transform of ducc0 if the build, the processor and the length allow it, and otherwise
// Eigen's.
std::unique_ptr<FftPlan> fastest_plan(int length);

// One thread's buffers for Fourier transforms: `count` lines of `length` packs each. The thread
// fills a line, transforms it and reads it. See docs/architecture.md, "Ranks".
class FftLines {
 public:
  FftLines(int length, std::ptrdiff_t count);

  // Returns a line, which has room for `pack_width` more packs at its end. A transform may move the
  // line, so the pointer is valid only until then.
  Pack *operator[](std::ptrdiff_t line) const { return lines_[line]; }
  Pack *const *data() const { return lines_.data(); }
  // These zero or transform a line, and return where it now is.
  Pack *cleared(std::ptrdiff_t line);
  Pack *forward(std::ptrdiff_t line) { return transform(line, true); }
  Pack *backward(std::ptrdiff_t line) { return transform(line, false); }

 private:
  Pack *transform(std::ptrdiff_t line, bool is_forward);

  int length_;
  std::unique_ptr<FftPlan> plan_;
  Block<Pack> storage_;
  std::vector<Pack *> lines_;  // The last line is the work space of the plan.
};

}  // namespace multipole_bc
