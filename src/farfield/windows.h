#pragma once

#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// The moments are summed over all sources, or under smooth_window(). See docs/method.md, "Moments".
// Restart files store these numbers.
enum class Window { Sharp = 0, Smooth = 1 };

// The paper's cut-off function is one up to a third of the radius, and zero from two thirds on. It
// is three times differentiable.
double smooth_window(double r, double radius);

// Weights that make a sum over the sites within `outer` stand for the sum over all of space. That
// holds if, beyond `inner`, the summand is any mix of the given `powers` of 1/r. The weights are
// one within `inner`. They are smooth, so that the lattice's graininess cancels. See
// docs/method.md, "Sums to infinity".
class TailWeights {
 public:
  TailWeights(double inner, double outer, const std::vector<int> &powers, int dimensions = 3);
  double operator()(double r) const;
  // The weights fade out the sum from `inner` to `outer`, and add this smooth bump, which stands
  // for all that is then missing.
  double of_missing(double r) const;

 private:
  double share_of_layer(double r) const;

  double inner_, outer_;
  VectorXd bump_heights_;  // These are the coefficients of a polynomial, from the lowest.
};

}  // namespace multipole_bc
