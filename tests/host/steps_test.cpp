#include <gtest/gtest.h>

#include "host/elasticity.h"
#include "host/equilibrium.h"
#include "support/ranks.h"
#include "support/tailed_metal.h"
#include "support/toy_metal.h"

namespace multipole_bc {
namespace {

Host host_of(const TailedMetal &metal) {
  return models::probed(models::fcc(ToyMetal::cube), metal.potential());
}

// The same tails end between two shells, on the same side of the second shell as in the `host`.
Host smooth_twin(const TailedMetal &metal, const Host &host) {
  const bool is_inside = host.roughness.steps.list.at(0).keeps_inner_branch();
  TailedMetal twin = metal.ending_at((is_inside ? 1.1 : 0.9) * TailedMetal::shell);
  twin.smearing = 0.0;
  return host_of(twin);
}

void expect_same_elasticity(const Host &host, const Host &twin, double share) {
  const Matrix6d constants = Elasticity(twin).constants();
  EXPECT_LT(largest_entry(Elasticity(host).constants() - constants), share * constants(0, 0));
  EXPECT_LT(largest_entry(host.stress - twin.stress), 1e-3 * share * constants(0, 0));
  EXPECT_EQ(host.roughness.spread + host.roughness.slope_mismatch, 0.0);
}

TEST(Steps, SmoothPotentialsAndKnotsHaveNone) {
  EXPECT_TRUE(models::tungsten().roughness.steps.list.empty());
  EXPECT_TRUE(host_of(TailedMetal().ending_at(3.9)).roughness.steps.list.empty());
  // Only the curvature jumps, just beside the first shell.
  const models::Curve nothing = [](double) { return Eigen::Vector2d(0.0, 0.0); };
  const models::Curve knotted = [](double r) {
    const double x = r - 1.0, y = std::max(0.0, x - 3e-3);
    return Eigen::Vector2d(x * x + y * y, 2.0 * (x + y));
  };
  const Host host = models::probed(models::fcc(M_SQRT2), {1.2, knotted, nothing, nothing});
  EXPECT_TRUE(host.roughness.steps.list.empty());
}

TEST(Steps, AreFoundAndMeasuredAtAnOuterOrInnerCutoff) {
  for (const auto &[gap, stated_cutoff] :
       {std::pair(-0.02, 0.0), {-1e-4, 4.0}, {0.0, 0.0}, {0.01, 4.0}}) {
    SCOPED_TRACE(gap);
    TailedMetal metal = TailedMetal().ending_at((1.0 + gap) * TailedMetal::shell);
    metal.stated_cutoff = stated_cutoff;
    metal.is_shifted = gap < 0.0;
    const std::vector<Step> steps = host_of(metal).roughness.steps.list;
    ASSERT_EQ(steps.size(), 1U);
    const double r = metal.tail_end, energy = metal.energy * std::pow(1.0 + gap, -6);
    EXPECT_NEAR(steps[0].radius(), r, 1e-14);
    EXPECT_NEAR(steps[0].jump[0], metal.is_shifted ? 0.0 : energy, 1e-12);
    EXPECT_NEAR(steps[0].jump[1], -6.0 * energy / r, 1e-11);
    EXPECT_NEAR(steps[0].jump[2], 42.0 * energy / (r * r), 1e-5);
    EXPECT_LT(steps[0].stray_force, 1e-11);
  }
}

TEST(Steps, StepInTheDensityIsWorthWhatTheHostMakesOfIt) {
  TailedMetal metal;
  metal.energy = 0.0;
  metal.density = 1e-6;
  const Step step = host_of(metal).roughness.steps.list.at(0);
  // Both atoms gain the density, where the embedding has the slope -1e-3. The host is dilated a
  // little for the measurement, which changes that slope by up to 1e-3. A lone pair's is -0.55.
  EXPECT_NEAR(step.jump[0] / (2.0 * metal.density), -1e-3, 1e-3);
  // A nearest neighbour of both atoms feels the change of that slope from each, at right angles.
  const double from_each = 0.6 * metal.density * 4.0 / (12.0 * ToyMetal::width);
  EXPECT_NEAR(step.stray_force / from_each, M_SQRT2, 0.01);
}

TEST(Steps, DoNotFoolTheProbes) {
  for (const double gap : {-2e-6, 0.0, 1e-9}) {
    SCOPED_TRACE(gap);
    TailedMetal metal = TailedMetal().ending_at((1.0 + gap) * TailedMetal::shell);
    metal.energy = -1e-3;
    metal.density = 1e-7;
    const Host host = host_of(metal), twin = smooth_twin(metal, host);
    expect_same_elasticity(host, twin, 1e-4);
    if (host.roughness.steps.list.at(0).keeps_inner_branch()) {
      EXPECT_NEAR(host.energy_per_atom(), twin.energy_per_atom(), 1e-11);
    }
  }
}

TEST(Steps, ShellWithinASmearedStepTakesOneBranch) {
  for (const double offset : {-1e-3, 2e-3}) {
    TailedMetal metal = TailedMetal().ending_at(TailedMetal::shell + offset);
    metal.smearing = 6e-3;
    metal.stated_cutoff = 4.0;
    const Host host = host_of(metal);
    ASSERT_EQ(host.roughness.steps.list.size(), 1U);
    const Step &step = host.roughness.steps.list[0];
    EXPECT_NEAR(step.radius(), metal.tail_end, 2e-4);
    EXPECT_NEAR(step.high - step.low, metal.smearing, 5e-4);
    EXPECT_TRUE(step.is_movable);
    const Matrix6d constants = Elasticity(smooth_twin(metal, host)).constants();
    EXPECT_TRUE(Elasticity(host).constants().isApprox(constants, 1e-3));

    metal.density = 1e-5;
    EXPECT_FALSE(host_of(metal).roughness.steps.list.at(0).is_movable);
  }
}

// With the repelling tail the shell rests outside the cut-off, and without it inside.
TEST(Steps, LatticeRelaxesThoughItsShellIsHeldAtTheCutoff) {
  TailedMetal metal;
  metal.energy = 3e-4;
  const auto relaxed_cube = [](const TailedMetal &tailed, double start) {
    auto potential = tailed.potential();
    const Host host = relax_cell(models::probed(models::fcc(start), potential), Vector3d::Zero(),
                                 potential, Communicator::alone());
    EXPECT_LT(strain_left(host), 1e-8);
    return M_SQRT2 * host.crystal.bond_length();
  };
  const double with = relaxed_cube(metal.ending_at(3.9), ToyMetal::cube);
  const double without = relaxed_cube(metal.ending_at(3.2), ToyMetal::cube);
  ASSERT_GT(with - without, 1e-4);
  for (const double start : {without, 1.03 * with}) {
    const double cube = relaxed_cube(metal.ending_at(0.5 * (with + without)), start);
    EXPECT_LT(std::min(std::abs(cube - with), std::abs(cube - without)), 1e-7);
  }
}

TEST(Steps, AreTheSameOnAnyNumberOfRanks) {
  const Step alone = host_of(TailedMetal()).roughness.steps.list.at(0);
  on_ranks(3, [&](const Communicator &ranks) {
    auto potential = TailedMetal().potential();
    const Host host = probe_host(models::fcc(ToyMetal::cube), potential, ranks);
    EXPECT_EQ(host.roughness.steps.list.at(0).radius(), alone.radius());
    EXPECT_NEAR(host.roughness.steps.list.at(0).jump[0], alone.jump[0], 1e-13);
  });
}

}  // namespace
}  // namespace multipole_bc
