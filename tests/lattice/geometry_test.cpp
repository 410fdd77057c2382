#include <gtest/gtest.h>

#include <random>

#include "lattice/box.h"
#include "lattice/region.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

Vector3i in_cube(int n, int half) {
  const int side = 2 * half + 1;
  return {n / (side * side) - half, n / side % side - half, n % side - half};
}

TEST(Region, HoldsExactlyTheSitesWithinItsRadius) {
  const Crystal crystal = models::hcp(1.0);
  const Vector3d centre(0.3, -1.7, 2.2);
  const Region ball(crystal, centre, 4.1);
  Index inside = 0;
  for (int n = 0; n < 21 * 21 * 21; ++n) {
    for (int b = 0; b < 2; ++b) {
      const Site site{in_cube(n, 10), b};
      const bool is_inside = (crystal.position(site) - centre).norm() <= 4.1;
      EXPECT_EQ(ball.number(site) >= 0, is_inside);
      inside += is_inside ? 1 : 0;
    }
  }
  EXPECT_EQ(ball.size(), inside);
}

TEST(Images, FindTheShortestVectorInSkewedBoxes) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1.0, 1.0);
  for (int trial = 0; trial < 200; ++trial) {
    Matrix3d edges = Vector3d(1.0, 1.3, 0.9).asDiagonal();
    edges(0, 1) = uniform(random);
    edges(0, 2) = uniform(random);
    edges(1, 2) = uniform(random);
    const Vector3d v{uniform(random), uniform(random), uniform(random)};
    double least = v.norm();
    for (int n = 0; n < 11 * 11 * 11; ++n) {
      least = std::min(least, (v + edges * in_cube(n, 5).cast<double>()).norm());
    }
    EXPECT_NEAR(Images(edges, {true, true, true}).shortest(v).norm(), least, 1e-6);
  }
}

TEST(Box, CarriesPointsAlongItsPeriodicEdgesOnly) {
  Box slab;
  slab.edges = 10.0 * Matrix3d::Identity();
  slab.periodic = {true, true, false};
  Box later = slab;
  later.edges.diagonal() << 11.0, 10.0, 8.0;
  later.origin << -0.5, 0.0, 1.0;
  EXPECT_LT((slab.deformation_to(later) * Vector3d(10, 2, 3) - Vector3d(10.5, 2, 3)).norm(), 1e-12);
}

}  // namespace
}  // namespace multipole_bc
