#include <gtest/gtest.h>

#include "solve/solve.h"
#include "support/expectations.h"
#include "support/ranks.h"
#include "support/tailed_metal.h"
#include "support/toy_metal.h"

// The references have the same tails, but end them between two shells.
namespace multipole_bc {
namespace {

Settings at_radius(double radius) {
  Settings settings;
  settings.placement.radius = radius;
  settings.stability = StabilityMode::Ignore;
  return settings;
}

SolvedDefect solved_with(const TailedMetal &metal, const Settings &settings,
                         Shortcut shortcut = Shortcut::Images) {
  auto potential = metal.potential(shortcut);
  return solve(toy::vacancy(3), potential, settings);
}

TEST(CutoffSteps, ShellOnTheCutoffGivesTheEnergyWithoutTheSteps) {
  const TailedMetal metal = TailedMetal().ending_at((1.0 + 1e-7) * TailedMetal::shell);
  for (const double radius : {8.0, 13.0}) {
    const Result smooth = solved_with(metal.ending_at(3.9), at_radius(radius)).result();
    const SolvedDefect solved = solved_with(metal, at_radius(radius));
    EXPECT_NEAR(solved.result().formation_energy, smooth.formation_energy, 1e-7);
    EXPECT_LT(distance_between(solved.result().multipoles.dipole, smooth.multipoles.dipole), 1e-5);
    EXPECT_LT(solved.result().error.roughness, 2500.0 * std::abs(metal.energy));
    const Record values = expect_among(solved.diagnostics, Code::step_at_cutoff);
    EXPECT_NEAR(values["cutoff"].as_number(), metal.tail_end, 1e-12);
    EXPECT_NEAR(values["energy"].as_number(), -metal.energy, 1e-10);
  }
}

TEST(CutoffSteps, AllShortcutsAndRanksAgree) {
  TailedMetal metal;
  metal.density = 1e-7;
  const Result plain = solved_with(metal, at_radius(6.0), Shortcut::None).result();
  const auto expect_same = [&](const Result &result) {
    EXPECT_NEAR(result.formation_energy, plain.formation_energy, 1e-7);
    EXPECT_NEAR(result.error.roughness / plain.error.roughness, 1.0, 0.02);
  };
  expect_same(solved_with(metal, at_radius(6.0), Shortcut::Terms).result());
  on_ranks(2, [&](const Communicator &ranks) {
    auto potential = metal.potential();
    expect_same(solve(share_of(toy::vacancy(3), ranks), at_radius(6.0), Resources(potential, ranks))
                    .result());
  });
}

// At the ball's surface the step is worth a hundred times what it is worth in the host.
TEST(CutoffSteps, StepInTheDensityLeavesNoEnergyAtTheSurface) {
  TailedMetal metal = TailedMetal().ending_at((1.0 + 1e-7) * TailedMetal::shell);
  metal.energy = 0.0;
  metal.density = 1e-6;
  const Result smooth = solved_with(metal.ending_at(3.9), at_radius(10.0)).result();
  const Result result = solved_with(metal, at_radius(10.0)).result();
  EXPECT_NEAR(result.formation_energy, smooth.formation_energy, result.error.roughness);
  EXPECT_LT(result.error.roughness, 40.0 * metal.density);
  EXPECT_LT(distance_between(result.multipoles.dipole, smooth.multipoles.dipole),
            result.dipole_error);
}

TEST(CutoffSteps, StepThatOnlyTheCoreCrossesIsPartOfTheEnergy) {
  const SolvedDefect solved =
      solved_with(TailedMetal().ending_at(1.005 * TailedMetal::shell), at_radius(10.0));
  EXPECT_EQ(solved.model().host().roughness.steps.list.size(), 1U);
  EXPECT_FALSE(has_code(solved.diagnostics, Code::step_at_cutoff));
  EXPECT_EQ(solved.result().error.roughness, 0.0);
}

}  // namespace
}  // namespace multipole_bc
