#include "farfield/point/continuum.h"

#include <gtest/gtest.h>

#include "support/models.h"

namespace multipole_bc {
namespace {

Matrix3d block_at(const HarmonicSeries &green, const Vector3d &x, Index pair = 0) {
  return green.evaluate({x}, 9 * pair, 9).reshaped(3, 3);
}

// The power of r at which H[G] falls, for a force on sublattice zero.
double residual_power(const Host &host, const std::vector<int> &powers, double radius) {
  const HarmonicSeries green = continuum_green(LongWaves(host, 9), powers, radius, 1e-12);
  const auto residual = [&](int multiple) {
    const Site site{multiple * Vector3i(5, 3, 2), 0};
    Matrix3d sum = Matrix3d::Zero();
    for (const auto &bond : host.force_constants.bonds[0]) {
      const Index pair = Index{bond.to.basis} * host.crystal.sublattices();
      sum += bond.phi * block_at(green, host.crystal.position(site) + bond.rho, pair);
    }
    return sum.norm();
  };
  return std::log(residual(6) / residual(4)) / std::log(1.5);
}

TEST(ContinuumGreen, IsKelvinsSolutionInAnIsotropicCrystal) {
  // These springs give both Lame constants the value one, so Poisson's ratio is a quarter.
  const Host host =
      models::probed(models::bcc(1.0), models::springs({{std::sqrt(0.75), 1.5}, {1.0, 1.0}}));
  const HarmonicSeries green = continuum_green(LongWaves(host, 9), {-2}, 1.0);
  const Matrix3Xd directions = spread_directions(20);
  for (const auto &n : directions.colwise()) {
    const Matrix3d kelvin = (2.0 * Matrix3d::Identity() + n * n.transpose()) / (12.0 * pi * 7.0);
    EXPECT_TRUE(block_at(green, 7.0 * n).isApprox(kelvin, 1e-7));
  }
}

// The figures come from the circle integrals, evaluated by another program.
TEST(ContinuumGreen, TungstenHasTheKnownG0AndG1) {
  const LongWaves waves(models::tungsten(), 9);
  const Vector3d x = models::tungsten_lattice_constant * Vector3d(4.0, 2.0, 1.0);
  const Vector3d g0 = 1e3 * block_at(continuum_green(waves, {-2}, 10.0), x).row(0);
  const Vector3d g1 = 1e6 * block_at(continuum_green(waves, {0}, 10.0), x).row(0);
  EXPECT_LT((g0 - Vector3d(5.05152, 0.72784, 0.36404)).cwiseAbs().maxCoeff(), 1e-5);
  EXPECT_LT((g1 - Vector3d(1.7167, 2.4821, 6.1014)).cwiseAbs().maxCoeff(), 2e-4);
}

TEST(ContinuumGreen, EachCorrectionGainsTwoPowersInTungsten) {
  EXPECT_NEAR(residual_power(models::tungsten(), {-2}, 40.0), -5.0, 0.1);
  EXPECT_NEAR(residual_power(models::tungsten(), {-2, 0}, 40.0), -7.0, 0.15);
}

// Sublattice shifts couple at order zero in k, so the residual is the size of the first term left
// out.
TEST(ContinuumGreen, EachTermGainsAPowerWithoutInversion) {
  std::vector<int> powers{-2};
  for (int last = -1; last <= 2; ++last) {
    powers.push_back(last);
    EXPECT_NEAR(residual_power(models::zincblende_of_springs(), powers, 10.0), -4.0 - last, 0.35);
  }
}

}  // namespace
}  // namespace multipole_bc
