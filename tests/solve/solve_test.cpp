#include "solve/solve.h"

#include <gtest/gtest.h>

#include "record/yaml.h"
#include "solve/result_record.h"
#include "support/expectations.h"
#include "support/plain_cell.h"
#include "support/ranks.h"
#include "support/toy_metal.h"

namespace multipole_bc {
namespace {

TEST(Solve, VacancyIsTheLimitOfPeriodicCells) {
  ToyMetal metal;
  const std::array<int, 3> sizes = {4, 5, 7};
  std::array<double, 3> energies{}, dipoles{};
  for (int n = 0; n < 3; ++n) {
    const Structure cell = plain::relaxed(toy::vacancy(sizes[n]), metal);
    energies[n] = plain::energy_of(cell, metal) - double(cell.size()) * metal.energy_per_atom();
    dipoles[n] = plain::dipole_of(cell, metal, 0, 0);
  }
  const double energy = plain::limit_of(sizes, energies, 3);
  const double dipole = plain::limit_of(sizes, dipoles, 3);
  ASSERT_GT(std::abs(energies.back() - energy), 2e-6);  // No cell would pass for the limit.

  Settings settings;
  settings.tolerance = 5e-7;
  const SolvedDefect solved = solve(toy::vacancy(3), metal, settings);
  const Result &result = solved.result();
  expect_codes(solved.diagnostics, {});
  EXPECT_TRUE(solved.meets_tolerance() && solved.is_complete());
  EXPECT_EQ(solved.stability.unstable_modes, 0);
  EXPECT_NEAR(result.formation_energy, energy, 5e-7);
  EXPECT_LT(distance_between(result.multipoles.dipole, Matrix3d(dipole * Matrix3d::Identity())),
            1e-3 * std::abs(dipole));

  const auto [c11, c12, c44] = metal.elastic_constants();
  const double volume = 3.0 * dipole / (c11 + 2.0 * c12);
  EXPECT_NEAR(result.relaxation_volume.trace(), volume, 1e-3 * std::abs(volume));
  const std::vector<double> constants = record_of(solved)["elastic_constants"].numbers();
  const double bar = settings.units.to_pressure;
  EXPECT_NEAR(constants.at(0) / bar, c11, 1e-6);
  EXPECT_NEAR(constants.at(1) / bar, c12, 1e-6);
  EXPECT_NEAR(constants.at(35) / bar, c44, 1e-6);
}

// Without the embedding no bond is under tension, so no atom moves.
TEST(Solve, VacancyOfAPairPotentialCostsItsBrokenBonds) {
  ToyMetal metal;
  metal.embedding = 0.0;
  const Result result = solve(toy::vacancy(3), metal).result();
  EXPECT_NEAR(result.formation_energy, 6.0 * metal.depth, 1e-9);
  EXPECT_LT(result.multipoles.dipole.norm(), 1e-7);
}

TEST(Solve, ResultIsAValue) {
  const Structure cell = toy::split_vacancy(3);
  Settings settings;
  settings.placement.radius = 7.0;
  settings.method.order = 0;  // This leaves an error that a second solve can lower.
  settings.is_method_given = true;
  std::optional<SolvedDefect> copy;
  std::string first;
  {
    ToyMetal metal;
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): These atoms must end early.
    Structure given = cell;
    const SolvedDefect solved = solve(given, metal, settings);
    EXPECT_TRUE(given.positions == cell.positions && given.types == cell.types);
    first = to_yaml(record_of(solved));
    copy = solved;
  }
  // The copy has outlived the original, its atoms and its potential.
  ToyMetal metal;
  const SolvedDefect closer = solve_again(*copy, 0.1 * copy->result().error.total(), metal);
  EXPECT_LT(closer.result().error.total(), 0.1 * copy->result().error.total());
  EXPECT_NEAR(closer.result().formation_energy, copy->result().formation_energy,
              copy->result().error.total());
  EXPECT_EQ(to_yaml(record_of(*copy)), first);
  EXPECT_EQ(to_yaml(record_of(solve(cell, metal, settings))), first);
}

TEST(Solve, ResultDoesNotDependOnHowTheDefectIsGiven) {
  ToyMetal metal;
  const Vector3d site = toy::place(0, 0, 0), neighbour = toy::place(0.5, 0, 0.5);
  const auto with_pair = [&](const Structure &perfect) {
    return with_solute_at(without_atom_at(perfect, site), neighbour);
  };
  Settings settings;
  settings.tolerance = 1e-5;
  const Structure cell = with_pair(toy::cell(3));
  const Result first = solve(cell, metal, settings).result();
  const auto expect_same = [&](const SolvedDefect &other, double energy, double dipole) {
    expect_codes(other.diagnostics, {});
    EXPECT_NEAR(other.result().formation_energy, first.formation_energy, energy);
    EXPECT_LT(distance_between(other.result().multipoles.dipole, first.multipoles.dipole), dipole);
  };
  on_ranks(2, [&](const Communicator &ranks) {
    ToyMetal own;
    expect_same(solve(share_of(cell, ranks), settings, {own, ranks}), 1e-9, 1e-6);
  });

  const double energy = *settings.tolerance, dipole = first.dipole_error;
  expect_same(solve(plain::relaxed(with_pair(toy::cell(3, 4, 5)), metal), metal, settings), energy,
              dipole);
  expect_same(solve(with_pair(toy::ball(12.0)), metal, settings), energy, dipole);
  settings.host = HostLattice::Relaxed;
  expect_same(solve(deformed(cell, 1.01 * Matrix3d::Identity()), metal, settings), energy, dipole);
}

TEST(Solve, SolvingAgainDropsOnlyTheWarningsAboutTheOldCrystal) {
  ToyMetal metal;
  Settings capped;
  capped.stability = StabilityMode::Ignore;
  capped.tolerance = 1e-7;
  capped.max_atoms = 800.0;
  SolvedDefect solved = solve(toy::split_vacancy(3), metal, capped);
  const Record missed = expect_codes(solved.diagnostics, {Code::tolerance_missed});
  solved.settings.max_atoms = missed["maxatoms"].as_number();
  solved.diagnostics.emplace_back(Code::box_not_relaxed);
  expect_codes(solve_again(solved, {}, metal).diagnostics, {Code::box_not_relaxed});
}

}  // namespace
}  // namespace multipole_bc
