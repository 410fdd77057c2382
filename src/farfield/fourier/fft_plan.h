#pragma once

#include "support/packs.h"

namespace multipole_bc {

// A library's one-dimensional complex Fourier transform, for one length and one thread. It
// transforms the four lanes of a line of packs at once. See docs/architecture.md, "Ranks".
class FftPlan {
 public:
  virtual ~FftPlan() = default;
  // Transforms `line`, with `spare` as work space, and returns whichever of the two holds the
  // result. The forward transform has the factor exp(-i k x), and neither direction is normalised.
  virtual Pack *transform(Pack *line, Pack *spare, bool is_forward) = 0;
};

}  // namespace multipole_bc

// Returns a plan of the library ducc0, which the caller owns. The length must have no prime factor
// above 7, and on x86-64 the processor must have AVX2 and FMA. This is the only symbol that
// ducc/ducc_plan.cpp shows to the linker.
extern "C" multipole_bc::FftPlan *multipole_bc_new_ducc_plan(int length);
