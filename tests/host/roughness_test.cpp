#include <gtest/gtest.h>

#include "host/elasticity.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

using Eigen::Vector2d;

// Springs of stiffness 3 and length one, with `extra` added. In fcc, C11 is 3 sqrt(2).
models::EmbeddedAtoms springs_plus(const models::Curve &extra) {
  const models::Curve nothing = [](double) { return Vector2d(0.0, 0.0); };
  return {1.2,
          [extra](double r) -> Vector2d {
            return 3.0 * (r - 1.0) * Vector2d(0.5 * (r - 1.0), 1.0) + extra(r - 1.0);
          },
          nothing, nothing};
}

Crystal unit_fcc() { return models::fcc(std::sqrt(2.0)); }

// Says that its cut-off is shorter than it is.
class Understated : public ForceField {
 public:
  explicit Understated(double cutoff) : cutoff_(cutoff) {}
  double cutoff() const override { return cutoff_; }
  std::unique_ptr<HeldCluster> hold(const Cluster &cluster) override {
    return potential_.hold(cluster);
  }

 private:
  double cutoff_;
  models::EmbeddedAtoms potential_ = models::tungsten_potential();
};

TEST(Roughness, SmoothPotentialHasNone) {
  const Host &host = models::tungsten();
  EXPECT_TRUE(host.range.is_usual());
  EXPECT_EQ(host.roughness.step + host.roughness.spread + host.roughness.slope_mismatch, 0.0);
}

TEST(Roughness, CoarseStepSeesThroughARipple) {
  const Host host =
      models::probed(unit_fcc(), springs_plus([](double x) -> Vector2d {
                       constexpr double k = 2e4;
                       return 0.3 / k * Vector2d(-std::cos(k * x) / k, std::sin(k * x));
                     }));
  EXPECT_NEAR(Elasticity(host).constants()(0, 0) / (3.0 * std::sqrt(2.0)), 1.0, 3e-3);
  EXPECT_NEAR(host.roughness.spread, 0.1 / 1.1, 5e-3);
}

// Each bond pulls with a force that its energy lacks. In fcc that is a stress of 2 sqrt(2) times
// it.
TEST(Roughness, StressIsThatOfTheForces) {
  static constexpr double pull = 1e-3;
  const Host host =
      models::probed(unit_fcc(), springs_plus([](double) { return Vector2d(0.0, pull); }));
  EXPECT_GT(host.roughness.slope_mismatch, 0.2 * pull);
  EXPECT_LT(host.roughness.slope_mismatch, 5.0 * pull);
  EXPECT_TRUE(host.stress.isApprox(2.0 * std::sqrt(2.0) * pull * Matrix3d::Identity(), 1e-9));
}

TEST(Probes, StressOfAManyBodyMultilatticeIsTheSlopeOfItsEnergy) {
  const Crystal crystal = models::hcp(2.8);
  const auto stretched = [&](double strain) {
    const Matrix3d cell = Vector3d(1.0, 1.0, 1.0 + strain).asDiagonal() * crystal.cell();
    return models::probed(crystal.with_cell(cell, Vector3d::Zero()), models::tungsten_potential());
  };
  const double slope =
      (stretched(1e-5).energy_per_atom() - stretched(-1e-5).energy_per_atom()) / 2e-5;
  EXPECT_GT(std::abs(slope), 0.01);
  EXPECT_NEAR(stretched(0.0).stress(2, 2) * crystal.site_volume(), slope, 1e-6);
}

// The density ends at 4.9 and its last shell is at 4.45, so forces reach twice that.
TEST(Range, IsMeasuredAndNotAssumed) {
  Understated potential(3.5);
  const Host host = probe_host(models::tungsten().crystal, potential, Communicator::alone());
  EXPECT_GT(host.range.reach, 2.0 * std::sqrt(2.0) * models::tungsten_lattice_constant);
  EXPECT_LT(host.range.reach, 9.8);
  EXPECT_TRUE(
      Elasticity(host).constants().isApprox(Elasticity(models::tungsten()).constants(), 1e-7));
}

}  // namespace
}  // namespace multipole_bc
