#pragma once

#include <functional>
#include <vector>

#include "farfield/long_waves.h"
#include "lattice/region.h"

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

// Some of this rank's sites of a region, listed by sublattice as a series is evaluated.
struct SitesBySublattice {
  std::vector<std::vector<Vector3d>> points;  // from the region's centre
  std::vector<std::vector<Index>> rows;       // in a Field
};

// Lists the sites for which is_wanted(site, position from the centre) is true.
template <class IsWanted>
SitesBySublattice by_sublattice(const Region &region, IsWanted is_wanted) {
  SitesBySublattice sites;
  sites.points.resize(region.crystal().sublattices());
  sites.rows.resize(sites.points.size());
  region.for_owned([&](const Site &site, Index n, const Vector3d &x) {
    if (!is_wanted(site, x)) return;
    sites.points[site.basis].push_back(x);
    sites.rows[site.basis].push_back(n);
  });
  return sites;
}

}  // namespace multipole_bc
