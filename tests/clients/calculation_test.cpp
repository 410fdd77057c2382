#include "clients/calculation.h"

#include <gtest/gtest.h>

#include "diagnostics/failure.h"
#include "io/restart.h"
#include "support/models.h"
#include "support/ranks.h"
#include "support/stub_engine.h"

namespace multipole_bc {
namespace {

constexpr double cube = models::tungsten_lattice_constant;

// A deck with no LAMMPS.
struct Deck {
  Deck(const Cluster &atoms, const Box &box, const Settings &settings,
       const Communicator &ranks = Communicator::alone())
      : engine(atoms, box, potential, ranks), calculation(settings, ranks, potential, timers) {}

  // Unclamped atoms are left unrelaxed, so the plugin's own crystal has all the work.
  Conclusion minimize() {
    calculation.begin(engine.sample(), {true, {}, {}});
    if (ClampedShell *shell = calculation.shell()) shell->minimize(engine, {0.0, 1e-5, 100, 100});
    GrowthMonitor monitor;
    Conclusion conclusion = calculation.finish(engine, {}, monitor);
    calculation.accept(std::make_shared<const Conclusion>(conclusion), 0.0);
    return conclusion;
  }

  models::EmbeddedAtoms potential = models::tungsten_potential();
  Timers timers;
  StubEngine engine;
  Calculation calculation;
};

const Cluster &divacancy_ball() {
  static const Cluster atoms =
      without_atom_at(without_atom_at(ball_of(models::bcc(cube), 22.0), Vector3d::Zero()),
                      Vector3d::Constant(0.5 * cube));
  return atoms;
}

TEST(Calculation, SmallSkewedCellGivesTheInfiniteCrystalOnSeveralRanks) {
  const Matrix3d edges = 4.0 * models::bcc(cube).cell();
  const Cluster atoms = without_atom_at(cell_of(models::bcc(cube), edges), Vector3d::Zero());
  on_ranks(2, [&](const Communicator &ranks) {
    Deck deck(atoms, periodic_box(edges), {}, ranks);
    const Conclusion conclusion = deck.minimize();
    EXPECT_TRUE(conclusion.is_own_crystal && conclusion.is_complete());
    EXPECT_NEAR(conclusion.result().formation_energy, models::vacancy_energy, 1e-6);
    EXPECT_NEAR(conclusion.result().multipoles.dipole(0, 0), -1.06593, 2e-3);
    EXPECT_NEAR(conclusion.cell_energy.value() + conclusion.result().correction,
                conclusion.result().formation_energy, 1e-9);
  });
}

TEST(Calculation, ClampedBallGoesThroughItsOrdersAndARestart) {
  Settings settings;
  settings.method.order = 1;
  settings.has_no_tolerance = true;
  std::vector<double> stored;
  Cluster relaxed;
  double clamped_error = 0.0;
  on_ranks(2, [&](const Communicator &ranks) {
    Deck deck(divacancy_ball(), {}, settings, ranks);
    const Conclusion first = deck.minimize();
    EXPECT_FALSE(first.is_own_crystal || first.is_complete());
    const Progress progress = deck.calculation.save();
    const Atoms atoms = deck.engine.sample().atoms;
    std::vector<Triple> own(atoms.count);
    for (Index n = 0; n < atoms.count; ++n) own[n] = as_triple(atoms.position(n));
    const std::vector<Triple> all = ranks.gather_on_first(own);
    if (ranks.rank() > 0) return;
    for (const Triple &x : all) relaxed.add(as_vector(x), 1);
    stored = encode(progress);
    clamped_error = first.result().formation_energy - models::divacancy_energy;
  });
  Deck deck(relaxed, {}, settings);
  ASSERT_TRUE(deck.calculation.restore(decode(stored)));
  const Conclusion second = deck.minimize();
  EXPECT_EQ(second.standing.updates, 1);
  EXPECT_TRUE(second.is_complete());
  EXPECT_GT(clamped_error, 1e-4);
  EXPECT_NEAR(second.result().formation_energy, models::divacancy_energy, 0.2 * clamped_error);
}

TEST(Calculation, ClampedBallThatMissesTheToleranceHandsOver) {
  Settings settings;
  settings.tolerance = 1e-6;
  const Conclusion conclusion = Deck(divacancy_ball(), {}, settings).minimize();
  EXPECT_GT(conclusion.round.value().result.error.total(), 1e-4);
  EXPECT_TRUE(conclusion.is_own_crystal && conclusion.meets_tolerance());
  EXPECT_NEAR(conclusion.result().formation_energy, models::divacancy_energy, 1e-6);
}

TEST(Calculation, PerfectCellNeedsNoPotential) {
  struct Unused : ForceField {
    double cutoff() const override { return 5.5; }
    std::unique_ptr<HeldCluster> hold(const Cluster &) override { throw Failure(Code::no_energy); }
  } potential;
  const Matrix3d edges = 20.0 * cube * Matrix3d::Identity();
  const Communicator &alone = Communicator::alone();
  StubEngine engine(cell_of(models::bcc(cube), edges), periodic_box(edges), potential, alone);
  Timers timers;
  Calculation calculation({}, alone, potential, timers);
  calculation.begin(engine.sample(), {true, {}, {}});
  GrowthMonitor monitor;
  EXPECT_EQ(calculation.finish(engine, {}, monitor).result().formation_energy, 0.0);
  EXPECT_EQ(calculation.shell(), nullptr);
}

}  // namespace
}  // namespace multipole_bc
