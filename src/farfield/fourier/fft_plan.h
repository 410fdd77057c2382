#pragma once

#include "support/packs.h"

namespace multipole_bc {

// A library's Fourier transform of one length, for one thread.
class FftPlan {
 public:
  virtual ~FftPlan() = default;
  // Not normalised; forward has exp(-i k x). Returns whichever of the two holds the result.
  virtual Pack *transform(Pack *line, Pack *spare, bool is_forward) = 0;
};

}  // namespace multipole_bc

// The caller owns the plan. It is the only symbol that ducc/ducc_plan.cpp shows to the linker, and
// on x86-64 it needs AVX2 and FMA. The length must have no prime factor above 7.
extern "C" multipole_bc::FftPlan *multipole_bc_new_ducc_plan(int length);
