#pragma once

#include <vector>

#include "support/algebra.h"

// The smooth cuts of a defect's Hessian, and the limit of a sum as they widen. See
// docs/rates_method.md, "The tail".
namespace multipole_bc {

// A weight that is one up to the radius `flat`, and falls smoothly to zero at `radius`.
struct TaperedBall {
  double flat = 0.0, radius = 0.0;

  double weight(double r) const { return smooth_step((radius - r) / (radius - flat)); }
  // A coupling is scaled by this factor of each of its two atoms. Its square, which is what matters
  // far from the defect, then has the weight().
  double scale(double r) const { return std::sqrt(std::sqrt(weight(r))); }
  // Returns the part of a density r^-6 that the weight leaves out, up to a constant factor.
  double tail() const;
};

// A value in the infinite crystal, with the estimate of its error.
struct Limit {
  double value = 0.0, error = 0.0;
};

// Windows of rising radius, for a defect whose points reach out to `extent`.
class WindowSeries {
 public:
  WindowSeries(double radius, double extent, double spacing);

  // The radius must be at least the first of these, and the second suits most defects.
  static double least_radius(double extent, double spacing);
  static double usual_radius(double extent, double spacing);

  const std::vector<TaperedBall> &windows() const { return windows_; }
  Index size() const { return static_cast<Index>(windows_.size()); }
  // Continues a sum whose terms fall as r^-6 to infinity, from its value under each window.
  Limit limit_of(const VectorXd &sums) const;
  // Returns the weight that a term at this distance has in the limit.
  double weight_in_limit(double r) const;

 private:
  // Returns the limit from the window with this number and the one before it.
  double limit_at(const VectorXd &sums, Index last) const;

  std::vector<TaperedBall> windows_;
  double margin_;  // The error is this many times what the windows show.
};

}  // namespace multipole_bc
