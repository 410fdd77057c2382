#pragma once

namespace multipole_bc {

// Stored in restart files by number.
enum class Window { Sharp = 0, Smooth = 1 };

// The paper's cut-off function: one up to R/3, zero from 2R/3, and three times differentiable.
double smooth_window(double r, double radius);

// Weights that make a sum over sites within `outer` stand for the sum over all of space, if the
// summand falls as r^-power beyond `inner`. They are one inside, and smooth, so that the lattice's
// graininess cancels.
class TailWeights {
 public:
  TailWeights(double inner, double outer, int power);
  double operator()(double r) const;

 private:
  double inner_, outer_, bump_height_ = 0.0;
};

}  // namespace multipole_bc
