#include "lattice/line_frame.h"

#include <gtest/gtest.h>

#include "lattice/line_cell.h"
#include "support/expectations.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

// The same dislocation in other axes, and with other primitive vectors across the line.
ReferenceCrystal in_axes(const Matrix3d &axes, const Crystal &host, const Vector3d &period,
                         const Vector3d &burgers, const Vector3d &centre) {
  Matrix3d cell = axes * host.cell();
  if (!axes.isIdentity()) cell.col(0).swap(cell.col(2));
  std::vector<Vector3d> basis = host.basis();
  for (Vector3d &x : basis) x = axes * x;
  return with_dislocation(along_line(Crystal(cell, basis, host.types()), axes * period),
                          axes.determinant() * axes * burgers, axes * centre);
}

TEST(LineFrame, PatternTurnsAndIsMirroredWithTheCrystal) {
  const Crystal host = models::zincblende(1.0);
  const Vector3d period(0.5, -0.5, 0.0), centre(0.11, 0.07, 0.19);
  const Matrix3d turn = Eigen::AngleAxisd(1.1, Vector3d(0.6, 0.0, 0.8)).toRotationMatrix();
  for (const Vector3d &burgers : {period, Vector3d(0.5, 0.0, -0.5)}) {
    const ReferenceCrystal first = in_axes(Matrix3d::Identity(), host, period, burgers, centre);
    const LineFrame first_frame(first);
    for (const Matrix3d &axes : {turn, Matrix3d(-turn)}) {
      const ReferenceCrystal other = in_axes(axes, host, period, burgers, centre);
      const LineFrame frame(other);
      EXPECT_LT((frame.skew_direction() - axes * first_frame.skew_direction()).norm(), 1e-9);
      for (const Site &site : {Site{{0, 0, 0}, 0}, Site{{1, 0, -1}, 1}, Site{{-2, 0, 1}, 0}}) {
        const Site image = other.nearest_lattice_site(axes * first.position(site));
        const Vector3d expected = axes * first_frame.patternless(site, 1);
        EXPECT_LT(distance_between(frame.patternless(image, 1), expected), 1e-9);
        EXPECT_GT(distance_between(frame.patternless(image, 2), expected), 0.01);
      }
    }
  }
}

}  // namespace
}  // namespace multipole_bc
