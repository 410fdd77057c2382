#pragma once

#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// Stored in restart files by number.
enum class Window { Sharp = 0, Smooth = 1 };

// The paper's cut-off function: one up to R/3, zero from 2R/3, and three times differentiable.
double smooth_window(double r, double radius);

// Weights that make a sum over sites within `outer` stand for the sum over all of space, if the
// summand is any mix of the `powers` of 1/r beyond `inner`. They are one inside, and smooth, so
// that the lattice's graininess cancels.
class TailWeights {
 public:
  TailWeights(double inner, double outer, const std::vector<int> &powers, int dimensions = 3);
  double operator()(double r) const;

 private:
  double inner_, outer_;
  VectorXd bump_heights_;  // a polynomial's coefficients
};

}  // namespace multipole_bc
