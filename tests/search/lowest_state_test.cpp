#include <gtest/gtest.h>

#include "properties/hop/hop.h"
#include "search/trial_cluster.h"
#include "search/trial_moves.h"
#include "solve/diagnose.h"
#include "solve/result_record.h"
#include "solve/solve.h"
#include "support/expectations.h"
#include "support/ranks.h"
#include "support/toy_metal.h"

namespace multipole_bc {
namespace {

Settings searching(int trials, int seed = 1) {
  Settings settings;
  settings.stability = StabilityMode::Search;
  settings.trials = trials;
  settings.seed = seed;
  return settings;
}

// The toy metal binds two vacancies only if they are first neighbours.
Structure vacancy_pair(double x, double y) {
  return without_atom_at(toy::vacancy(4), toy::place(x, y, 0));
}

std::vector<int> counts_of(const SolvedDefect &solved) {
  std::vector<int> counts;
  for (const FoundState &state : solved.search.value().states) counts.push_back(state.times_found);
  return counts;
}

TEST(LowestState, JumpBringsTwoVacanciesTogetherOnAnyNumberOfRanks) {
  ToyMetal metal;
  const double bound = solve(vacancy_pair(0.5, 0.5), metal).result().formation_energy;
  const double apart = solve(vacancy_pair(1, 0), metal).result().formation_energy;
  const SolvedDefect solved = solve(vacancy_pair(1, 0), metal, searching(8));
  expect_codes(solved.diagnostics, {});
  EXPECT_TRUE(solved.meets_tolerance());
  EXPECT_NEAR(solved.result().formation_energy, bound, 1e-5);
  const StateSearch &search = solved.search.value();
  EXPECT_NEAR(search.fall, apart - bound, 1e-5);
  EXPECT_EQ(search.trials, 16);
  EXPECT_EQ(search.states.front().crystal, solved.crystal);
  EXPECT_EQ(search.states.front().point_group, "mmm");
  const auto start = std::find_if(search.states.begin(), search.states.end(),
                                  [](const FoundState &state) { return state.is_start; });
  ASSERT_NE(start, search.states.end());
  EXPECT_EQ(start->point_group, "4/mmm");
  EXPECT_EQ(record_of(solved)["states"].items().size(), search.states.size());

  const Structure atoms = vacancy_pair(1, 0);
  const Destination jump{atom_at(atoms, toy::place(0.5, 0.5, 0)), toy::place(0, 0, 0)};
  expect_failure(Code::start_is_not_lowest, [&] { find_hop(solved, {atoms, {jump}}, metal); });

  on_ranks(2, [&](const Communicator &ranks) {
    ToyMetal own;
    const SolvedDefect shared = solve(share_of(atoms, ranks), searching(8), {own, ranks});
    EXPECT_EQ(counts_of(shared), counts_of(solved));
    EXPECT_LT(
        distance_between(shared.result().multipoles.dipole, solved.result().multipoles.dipole),
        1e-4);
  });
}

TEST(LowestState, LowestStateStaysAsItIs) {
  ToyMetal metal;
  const SolvedDefect plain = solve(vacancy_pair(0.5, 0.5), metal);
  const SolvedDefect solved = solve(vacancy_pair(0.5, 0.5), metal, searching(8, 5));
  EXPECT_FALSE(plain.search);
  EXPECT_FALSE(solved.search.value().has_left_start());
  EXPECT_EQ(solved.result().formation_energy, plain.result().formation_energy);
  EXPECT_EQ(solved.result().multipoles.dipole, plain.result().multipoles.dipole);

  SolvedDefect unsearched = solved;
  unsearched.search.reset();
  expect_codes(diagnose(unsearched, metal), {Code::search_left_out});
}

TEST(LowestState, PotentialThatFailsOnTheTrialsLeavesTheStartWithAWarning) {
  struct Fragile : ToyMetal {
    void mute(bool is_muted) override {
      flaw = {};
      if (is_muted)
        flaw = [](const Cluster &, Response &) { throw Failure(Code::forces_not_finite); };
    }
  } metal;
  const SolvedDefect solved = solve(toy::vacancy(3), metal, searching(8));
  const Record advice = expect_codes(solved.diagnostics, {Code::search_unfinished});
  EXPECT_GT(advice["trials"].as_number(), 8);
  EXPECT_EQ(solved.search.value().trials, 0);
  EXPECT_TRUE(solved.meets_tolerance());
}

TEST(LowestState, PlaneKeepsItsAtomsInThePlane) {
  ToyMetal metal;
  metal.neighbours = 6.0;
  const auto pair = [](double bonds) {
    return without_atom_at(without_atom_at(toy::sheet(12, 7), Vector3d::Zero()),
                           {bonds * ToyMetal::bond, 0.0, 0.0});
  };
  const SolvedDefect solved = solve(pair(2), metal, searching(12));
  EXPECT_NEAR(solved.result().formation_energy, solve(pair(1), metal).result().formation_energy,
              1e-4);
  EXPECT_EQ(solved.search.value().states.front().point_group, "mm2");
  EXPECT_TRUE(solved.crystal->state.u.col(2).isZero(0.0));
}

TEST(LowestState, TimeoutKeepsTheBestSoFar) {
  struct Deadline : GrowthMonitor {
    bool is_interrupted() override { return is_late; }
    void go_on_with(Phase task) override { is_late = is_late || task == Phase::Search; }
    bool is_late = false;
  } monitor;
  ToyMetal metal;
  const SolvedDefect solved =
      solve(toy::vacancy(3), searching(8),
            {metal, Communicator::alone(), Timers::switched_off(), monitor});
  expect_codes(solved.diagnostics, {Code::search_interrupted});
  EXPECT_TRUE(solved.meets_tolerance());
  EXPECT_EQ(counts_of(solved), std::vector<int>{1});
}

// The neighbours of a vacancy in fcc form one set in the first shell and one in the second. They
// give four jumps, three distortions, and new bonds across three distances.
TEST(TrialMoves, SymmetryLeavesOneMoveOfEachSet) {
  ToyMetal metal;
  const CoreAtoms core(solve(toy::vacancy(3), metal).crystal);
  const CoreShape shape(core, core.cluster().positions);
  EXPECT_EQ(shape.point_group(), "m-3m");
  Random random(1, 0);
  TrialMoves moves(core, shape, random);
  int count = 0;
  for (; moves.has_planned_move(); ++count) moves.planned_move(random);
  EXPECT_EQ(count, 10);
}

// A solute has the same energy on the next site, where the clamped shell strains it.
TEST(TrialCluster, ReliefTakesOutTheEnergyOfClamping) {
  ToyMetal metal;
  metal.solute_misfit = 0.25;
  const Vector3d next = toy::place(0.5, 0.5, 0);
  const CoreAtoms core(solve(with_solute_at(toy::cell(3), Vector3d::Zero()), metal).crystal);
  const CoreShape shape(core, core.cluster().positions);
  const Vector3d centre = own_centre(core.model().defect(), core.model().crystal());
  std::vector<Vector3d> start = core.cluster().positions;
  std::swap(start[shape.atoms_near(centre, 1.0).at(0)],
            start[shape.atoms_near(centre + next, 1.0).at(0)]);
  const RelaxedTrial trial = TrialCluster(core, metal).relax({start}).front();
  EXPECT_TRUE(CoreShape(core, trial.positions).resembles(shape, 0.04));
  EXPECT_LT(std::abs(trial.energy), 0.25 * trial.relief);
}

}  // namespace
}  // namespace multipole_bc
