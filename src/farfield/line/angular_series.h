#pragma once

#include <functional>
#include <vector>

#include "farfield/long_waves.h"

namespace multipole_bc {

// A field of the plane across a line: a sum of r^p cos(l theta) and r^p sin(l theta), and of a
// logarithm. It is the transform of a series in z = i|k|, for wave vectors in that plane.
class AngularSeries {
 public:
  // `along` gives the coefficients from z^-2 on, for a direction of k. Its sources are those of one
  // period. The logarithm is zero at `gauge_radius`.
  AngularSeries(const Crystal &crystal, const std::function<Series(const Vector3d &)> &along,
                double gauge_radius);

  // A row for each point, which must lie off the line. The columns are `count` entries of the
  // coefficients from `first` on, taken column by column.
  MatrixXd evaluate(const std::vector<Vector3d> &points, Index first, Index count) const;
  // Relative, from the harmonics that were too high to resolve.
  double truncation_error() const { return truncation_error_; }

 private:
  struct Power {
    int exponent;      // of 1 / r; the degrees l have its parity
    MatrixXd factors;  // for each l, a row for the cosine and one for the sine
  };
  Eigen::Matrix<double, 2, 3> to_plane_;  // in bond lengths
  double gauge_radius_;                   // likewise
  std::vector<Power> powers_;
  double truncation_error_ = 0.0;
};

}  // namespace multipole_bc
