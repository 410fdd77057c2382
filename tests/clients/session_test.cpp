#include "clients/session.h"

#include <gtest/gtest.h>

#include "diagnostics/failure.h"
#include "io/restart.h"
#include "support/models.h"
#include "support/ranks.h"
#include "support/stub_engine.h"

namespace multipole_bc {
namespace {

constexpr double cube = models::tungsten_lattice_constant;

const Cluster &divacancy_ball() {
  static const Cluster atoms =
      without_atom_at(without_atom_at(ball_of(models::bcc(cube), 22.0), Vector3d::Zero()),
                      Vector3d::Constant(0.5 * cube));
  return atoms;
}

const SolvedDefect &solved_of(const Report &report) {
  return report.findings->outcome.solved.value();
}

TEST(Session, SmallSkewedCellGivesTheInfiniteCrystalOnSeveralRanks) {
  const Matrix3d edges = 4.0 * models::bcc(cube).cell();
  const Cluster atoms = without_atom_at(cell_of(models::bcc(cube), edges), Vector3d::Zero());
  on_ranks(2, [&](const Communicator &ranks) {
    auto potential = models::tungsten_potential();
    StubDeck deck(atoms, periodic_box(edges), potential, {}, ranks);
    const Report report = deck.minimize();
    EXPECT_TRUE(solved_of(report).is_own_crystal() && solved_of(report).is_complete());
    EXPECT_NEAR(deck.run.output(1), models::vacancy_energy, 1e-6);
    EXPECT_NEAR(deck.run.output(2), -1.06593, 2e-3);
    EXPECT_NEAR(report.findings->outcome.sample.cell_energy.value() + deck.run.energy_correction(),
                deck.run.output(1), 1e-9);
  });
}

TEST(Session, ClampedBallGoesThroughItsOrdersAndARestart) {
  Settings settings;
  settings.method.order = 1;
  settings.has_no_tolerance = true;
  std::vector<double> stored;
  Cluster relaxed;
  double clamped_error = 0.0;
  on_ranks(2, [&](const Communicator &ranks) {
    auto potential = models::tungsten_potential();
    StubDeck deck(divacancy_ball(), {}, potential, settings, ranks);
    const SolvedDefect first = solved_of(deck.minimize());
    EXPECT_FALSE(first.is_own_crystal() || first.is_complete());
    const Progress progress = deck.session.save();
    const Cluster all = deck.engine.all_atoms();
    if (ranks.rank() > 0) return;
    relaxed = all;
    stored = encode(progress);
    clamped_error = first.result().formation_energy - models::divacancy_energy;
  });
  auto potential = models::tungsten_potential();
  StubDeck deck(relaxed, {}, potential, settings);
  deck.session.restore(decode(stored));
  ASSERT_TRUE(deck.log.said.empty());
  const SolvedDefect second = solved_of(deck.minimize());
  EXPECT_EQ(deck.run.output(9), 1);
  EXPECT_TRUE(second.is_complete());
  EXPECT_GT(clamped_error, 1e-4);
  EXPECT_NEAR(second.result().formation_energy, models::divacancy_energy, 0.2 * clamped_error);
}

TEST(Session, ClampedBallThatMissesTheToleranceHandsOver) {
  Settings settings;
  settings.tolerance = 1e-6;
  auto potential = models::tungsten_potential();
  const Report report = StubDeck(divacancy_ball(), {}, potential, settings).minimize();
  EXPECT_GT(report.history.back().result.error.total(), 1e-4);
  EXPECT_TRUE(solved_of(report).is_own_crystal() && solved_of(report).meets_tolerance());
  EXPECT_NEAR(solved_of(report).result().formation_energy, models::divacancy_energy, 1e-6);
}

TEST(Session, PerfectCellNeedsNoPotential) {
  struct Unused : ForceField {
    double cutoff() const override { return 5.5; }
    std::unique_ptr<HeldCluster> hold(const Cluster &) override { throw Failure(Code::no_energy); }
  } potential;
  const Matrix3d edges = 20.0 * cube * Matrix3d::Identity();
  StubDeck deck(cell_of(models::bcc(cube), edges), periodic_box(edges), potential, {});
  deck.session.begin_run({true, {}, {}});
  deck.session.solve({});
  EXPECT_EQ(deck.session.outputs().value().result.formation_energy, 0.0);
  EXPECT_EQ(deck.session.iteration(), nullptr);
}

}  // namespace
}  // namespace multipole_bc
