#include <gtest/gtest.h>

#include "host/batch.h"
#include "host/equilibrium.h"
#include "solve/solve.h"
#include "support/expectations.h"
#include "support/models.h"
#include "support/toy_deck.h"

namespace multipole_bc {
namespace {

Settings in_relaxed_host() {
  Settings settings;
  settings.host = HostLattice::Relaxed;
  settings.stability = StabilityMode::Ignore;
  return settings;
}

Host relaxed_from(const Crystal &start, ForceField &potential) {
  return relax_cell(probe_host(start, potential, Communicator::alone()), Vector3d::Zero(),
                    potential, Communicator::alone());
}

TEST(RelaxedHost, IsFoundFromALatticeThatIsUnstable) {
  ToyMetal metal;
  const Structure stretched = deformed(toy::vacancy(3), 1.15 * Matrix3d::Identity());
  expect_failure(Code::host_unstable, [&] { solve(stretched, metal, {}); });
  const SolvedDefect solved = solve(stretched, metal, in_relaxed_host());
  EXPECT_NEAR(solved.host.host().crystal.bond_length(), ToyMetal::bond, 1e-8);
  EXPECT_NEAR(solved.result().formation_energy,
              solve(toy::vacancy(3), metal, in_relaxed_host()).result().formation_energy, 1e-6);
}

TEST(RelaxedHost, KeepsTheDefectOfACellThatCollapsesInItsBox) {
  const auto collapsed = [](double stretch) {
    const Structure atoms = deformed(toy::vacancy(4), stretch * Matrix3d::Identity());
    ToyDeck deck(atoms, in_relaxed_host());
    deck.begin_run();
    const Index count = atoms_of(atoms).size();
    const Matrix3Xd moves = ToyMetal::bond * random_moves(count, 1);
    for (Index n = 0; n < count; ++n) deck.engine.move_atom(n, moves.col(n));
    return deck.end_run();
  };
  const Report report = collapsed(1.03);
  expect_codes(report.warnings, {Code::cell_left_lattice});
  EXPECT_FALSE(report.findings->outcome.sample.cell_energy);
  ToyMetal metal;
  EXPECT_NEAR(report.findings->outcome.solved.value().result().formation_energy,
              solve(toy::vacancy(3), metal, in_relaxed_host()).result().formation_energy, 1e-6);
  // A box at the host's own lattice is not to blame.
  expect_failure(Code::too_many_out_of_place, [&] { collapsed(1.0); });
}

TEST(RelaxedHost, IsFoundFromABasisThatIsFarOff) {
  ToyMetal metal;
  VectorXd shifts = VectorXd::Zero(12);
  shifts.head<3>() = ToyMetal::bond * Vector3d(0.15, 0.05, 0.0);
  const Crystal start = models::l12(1.03 * ToyMetal::cube).with_shifts(shifts);
  metal.solute_misfit = 0.0;
  const Host host = relaxed_from(start, metal);
  EXPECT_NEAR(host.crystal.bond_length(), ToyMetal::bond, 1e-7);
  EXPECT_NEAR(host.energy_per_atom(), metal.energy_per_atom(), 1e-12);
}

// Both starts lie on the way from bcc to fcc, and the first is the top of it.
TEST(RelaxedHost, DoesNotTurnIntoAnotherStructure) {
  ToyMetal metal;
  const Crystal bcc = models::bcc(1.13 * ToyMetal::bond);
  expect_failure(Code::host_unstable, [&] { relaxed_from(bcc, metal); });
  const Crystal tetragonal =
      bcc.with_cell(Vector3d(1.0, 1.0, 1.02).asDiagonal() * bcc.cell(), Vector3d::Zero());
  expect_failure(Code::no_stress_free_lattice, [&] { relaxed_from(tetragonal, metal); });
}

// Is interrupted once the Green's functions of so many crystals have been begun.
struct StopsGreenFunction : GrowthMonitor {
  explicit StopsGreenFunction(int count) : crystals_left(count) {}
  void begin_crystal(const Model & /*model*/) override { --crystals_left; }
  bool may_abandon_green_function(double share) override {
    shares.push_back(share);
    return true;
  }
  bool is_interrupted() override { return crystals_left <= 0; }

  int crystals_left;
  std::vector<double> shares;
};

TEST(GreenFunction, ReportsItsProgressAndCanBeStopped) {
  ToyMetal metal;
  Settings settings = in_relaxed_host();
  settings.method.order = 0;
  settings.is_method_given = true;
  settings.tolerance = 1e-7;
  const auto solve_under = [&](GrowthMonitor &monitor) {
    return solve(with_solute_at(toy::cell(3), Vector3d::Zero()), settings,
                 Resources(metal, Communicator::alone(), Timers::switched_off(), monitor));
  };
  StopsGreenFunction at_first(1);
  expect_failure(Code::green_function_interrupted, [&] { solve_under(at_first); });

  settings.placement.radius = 11.0;
  StopsGreenFunction at_second(2);
  const SolvedDefect solved = solve_under(at_second);
  EXPECT_TRUE(solved.is_interrupted());
  EXPECT_EQ(solved.growth.value().stages.size(), 1U);
  ASSERT_GT(at_second.shares.size(), 4U);
  EXPECT_TRUE(std::is_sorted(at_second.shares.begin(), at_second.shares.end() - 1));
}

// Counts the crystals, so that a potential can spoil the second.
struct CountsCrystals : GrowthMonitor {
  void begin_crystal(const Model & /*model*/) override { ++crystals; }
  int crystals = 0;
};

TEST(Growth, KeepsACrystalThatIsClearlyBetterThanTheNext) {
  CountsCrystals monitor;
  ToyMetal metal;
  metal.flaw = [&](const Cluster &atoms, Response &response) {
    for (Index n = 0; n < atoms.size() && monitor.crystals > 1; ++n) {
      response.forces(0, n) += 1e-2 * std::sin(atoms.positions[n].x());
    }
  };
  Settings settings = in_relaxed_host();
  settings.method.order = 0;
  settings.is_method_given = true;
  settings.tolerance = 1e-7;
  settings.max_atoms = 4000;
  settings.placement.radius = 11.0;
  const SolvedDefect solved =
      solve(with_solute_at(toy::cell(3), Vector3d::Zero()), settings,
            Resources(metal, Communicator::alone(), Timers::switched_off(), monitor));
  const std::vector<Stage> &stages = solved.growth.value().stages;
  ASSERT_EQ(stages.size(), 2U);
  ASSERT_GT(stages[1].result.error.total(), 10.0 * stages[0].result.error.total());
  EXPECT_EQ(solved.result().formation_energy, stages[0].result.formation_energy);
}

}  // namespace
}  // namespace multipole_bc
