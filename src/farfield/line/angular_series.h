#pragma once

#include <functional>
#include <vector>

#include "farfield/long_waves.h"
#include "lattice/region.h"

namespace multipole_bc {

// A field in the plane across a line, as a sum of r^p cos(l theta), r^p sin(l theta) and a
// logarithm. It is the Fourier transform of a series in z = i|k|, for wave vectors in that plane.
// See docs/line_method.md, "The Green's function".
class AngularSeries {
 public:
  // `along` gives the coefficients from z^-2 on, for a direction of k. Its sources are those of one
  // period. The logarithm is zero at `gauge_radius`.
  AngularSeries(const Crystal &crystal, const std::function<Series(const Vector3d &)> &along,
                double gauge_radius);

  // Returns a row for each point, which must lie off the line. The series' coefficients are
  // matrices, whose entries are counted column by column. The row has `count` of those, from
  // `first` on.
  MatrixXd evaluate(const std::vector<Vector3d> &points, Index first, Index count) const;
  // Returns the relative error from the harmonics that were too high to resolve.
  double truncation_error() const { return truncation_error_; }

 private:
  struct Power {
    int exponent;      // This is the power of 1 / r. The degrees l have its parity.
    MatrixXd factors;  // Each l has a row for the cosine and a row for the sine.
  };
  Eigen::Matrix<double, 2, 3> to_plane_;  // It gives coordinates in bond lengths.
  double gauge_radius_;                   // This is in bond lengths too.
  std::vector<Power> powers_;
  double truncation_error_ = 0.0;
};

// Some of this rank's sites of a region, listed by sublattice as a series is evaluated.
struct SitesBySublattice {
  std::vector<std::vector<Vector3d>> points;  // These count from the region's centre.
  std::vector<std::vector<Index>> rows;       // These are the sites' rows in a Field.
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
