#include "properties/hop/hop.h"

#include <gtest/gtest.h>

#include "properties/hop/partners.h"
#include "properties/outputs.h"
#include "record/yaml.h"
#include "solve/result_record.h"
#include "solve/solve.h"
#include "support/expectations.h"
#include "support/plain_cell.h"
#include "support/ranks.h"
#include "support/toy_metal.h"

namespace multipole_bc {
namespace {

// In each hop, the atom at this site jumps into the vacant site at the origin.
const Vector3d jumper = toy::place(0.5, 0.5, 0), vacant_site = toy::place(0, 0, 0);

HopRequest jump_in(const Structure &cell) { return {cell, {{atom_at(cell, jumper), vacant_site}}}; }

// Relaxes all else while the jumping atom is held at a fraction of its way.
Structure dragged(const Structure &cell, double fraction, ToyMetal &metal) {
  return plain::relaxed(with_atom_moved(cell, jumper, (1.0 - fraction) * jumper), metal,
                        plain::Drag{atom_at(cell, jumper), jumper.normalized()});
}

TEST(Hop, VacancyHasTheBarrierOfADragInPeriodicCells) {
  ToyMetal metal;
  const std::array<int, 3> sizes = {4, 5, 6};
  std::array<double, 3> barriers{}, shears{};
  for (int n = 0; n < 3; ++n) {
    const Structure cell = toy::vacancy(sizes[n]), top = dragged(cell, 0.5, metal);
    barriers[n] =
        plain::energy_of(top, metal) - plain::energy_of(plain::relaxed(cell, metal), metal);
    shears[n] = plain::dipole_of(top, metal, 0, 1);
  }
  const double barrier = plain::limit_of(sizes, barriers, 3);
  ASSERT_GT(std::abs(barriers.back() - barrier), 2e-4);  // No cell would pass for the limit.

  const Structure cell = toy::vacancy(3);
  const SolvedDefect start = solve(cell, metal);
  const std::string before = to_yaml(record_of(start));
  const Hop hop = find_hop(start, jump_in(cell), metal);
  EXPECT_EQ(to_yaml(record_of(start)), before);
  // A warning about the barrier's tolerance takes its cause from the growth of the worst point.
  EXPECT_EQ(hop.start.growth.stages.size(), hop.solved.growth.value().stages.size());
  expect_codes(hop.diagnostics, {});
  EXPECT_TRUE(hop.is_complete() && hop.ends_as_asked());
  EXPECT_LT(hop.barrier().error, 1e-4);
  EXPECT_NEAR(hop.barrier().height, barrier, 1e-4);
  EXPECT_NEAR(hop.reverse_barrier().height, hop.barrier().height, 1e-9);
  EXPECT_NEAR(hop.saddle.result.multipoles.dipole(0, 1), plain::limit_of(sizes, shears, 3),
              hop.saddle.result.dipole_error);

  // The vacancy goes one way, and the atom the other.
  const Record record = report_of(hop, 0.0).record;
  EXPECT_LT(distance_between(record["hop.jump_vector"].as_vector(), jumper), 1e-6);
  ASSERT_EQ(record["hop.moving_atoms"].items().size(), 1U);
  const Record &mover = record["hop.moving_atoms"].items().front().as_record();
  const Vector3d from = mover["start"].as_vector(), to = mover["end"].as_vector();
  EXPECT_EQ(mover["id"].as_number(), double(atom_at(cell, jumper)));
  EXPECT_LT(distance_between(Vector3d(from - to), jumper), 0.05);
  EXPECT_LT(distance_between(mover["saddle"].as_vector(), Vector3d(0.5 * (from + to))), 1e-4);

  // The energy rises to the saddle in the middle, and falls from there.
  const std::vector<Value> &path = record["hop.path"].items();
  const auto of_point = [&](std::size_t n, const char *key) { return path.at(n).as_record()[key]; };
  EXPECT_EQ(of_point(hop.top, "kind").as_text(), "saddle");
  EXPECT_NEAR(of_point(hop.top, "fraction").as_number(), 0.5, 0.02);
  EXPECT_EQ(of_point(hop.top, "energy").as_number(), hop.barrier().height);
  for (std::size_t n = 1; n < path.size(); ++n) {
    EXPECT_EQ(of_point(n, "energy").as_number() > of_point(n - 1, "energy").as_number(),
              n <= hop.top);
  }

  EXPECT_EQ(value_of_output(15, record), hop.barrier().height);
  EXPECT_EQ(value_of_output(16, record), hop.barrier().error);
  EXPECT_EQ(value_of_output(19, record), hop.saddle.result.multipoles.dipole(2, 2));
  EXPECT_EQ(value_of_output(20, record), hop.saddle.result.multipoles.dipole(0, 1));
  EXPECT_GT(value_of_output(24, record), 0.0);
  EXPECT_EQ(value_of_output(24, record), hop.saddle.result.dipole_error);

  // The only step is the hop itself.
  Record whole = record_of(hop);
  const Record step = whole["steps"].items().at(0).as_record();
  whole.erase("steps");
  EXPECT_EQ(hop.steps.size(), 1U);
  EXPECT_EQ(to_yaml(step), to_yaml(whole));
}

// The vacancy passes a solute, so its two steps differ. Each is compared with a hop of its own.
TEST(Hop, EachStepIsTheHopBetweenItsTwoMinima) {
  ToyMetal metal;
  const Vector3d second = toy::place(1, 0, 0);
  const Structure cell = with_solute_at(toy::vacancy(4), second);
  const Structure middle = with_atom_moved(cell, jumper, vacant_site);
  const Destination first_jump{atom_at(cell, jumper), vacant_site};
  const Destination exchange{atom_at(cell, second), jumper};
  const SolvedDefect start = solve(cell, metal);
  const Hop hop = find_hop(start, {cell, {first_jump, exchange}}, metal);
  const std::array<Hop, 2> singles = {find_hop(start, {cell, {first_jump}}, metal),
                                      find_hop(solve(middle, metal), {middle, {exchange}}, metal)};
  ASSERT_EQ(hop.steps.size(), 2U);
  ASSERT_GT(std::abs(singles[0].barrier().height - singles[1].barrier().height), 1e-2);
  for (std::size_t n = 0; n < 2; ++n) {
    const Jump &step = hop.steps[n], &single = singles.at(n);
    EXPECT_TRUE(step.is_complete() && step.minima_on_the_way().empty());
    EXPECT_LT(step.barrier().error, 1e-4);
    EXPECT_NEAR(step.barrier().height, single.barrier().height,
                step.barrier().error + single.barrier().error);
    EXPECT_NEAR(step.reverse_barrier().height, single.reverse_barrier().height,
                step.reverse_barrier().error + single.reverse_barrier().error);
    EXPECT_LT(largest_entry(step.saddle.result.multipoles.dipole -
                            single.saddle.result.multipoles.dipole),
              step.saddle.result.dipole_error + single.saddle.result.dipole_error);
    EXPECT_EQ(step.mover_ids, single.mover_ids);
    EXPECT_EQ(step.path.points.front().energy, 0.0);
  }

  // In the exchange the pair's centre stays, and its partners go opposite ways.
  const Record record = record_of(hop)["steps"].items().at(1).as_record();
  EXPECT_LT(record["jump_vector"].as_vector().norm(), 1e-6);
  const std::vector<Value> &partners = record["partners"].items();
  ASSERT_EQ(partners.size(), 2U);
  const Record &vacancy = partners[0].as_record(), &solute = partners[1].as_record();
  EXPECT_EQ(vacancy["kind"].as_text(), "vacancy");
  EXPECT_EQ(solute["kind"].as_text(), "solute");
  EXPECT_LT(distance_between(vacancy["jump_vector"].as_vector(), Vector3d(second - jumper)), 1e-6);
  EXPECT_LT(distance_between(solute["jump_vector"].as_vector(), Vector3d(jumper - second)), 1e-6);
}

TEST(Hop, PartnersAreWholeDumbbellsAndSplitVacancies) {
  ToyMetal metal;
  const SolvedDefect solved = solve(toy::vacancy(3), metal);
  const ReferenceCrystal &crystal = solved.model().crystal();
  const Site origin = crystal.nearest_site(vacant_site), next = crystal.nearest_site(jumper);
  const Vector3d arm = toy::place(0, 0, 0.3);
  const auto expect_jumps = [&](const Defect &start, const Defect &end,
                                const std::vector<std::pair<Partner::Kind, Vector3d>> &jumps) {
    const std::vector<Partner> partners = partners_of(start, end, crystal);
    ASSERT_EQ(partners.size(), jumps.size());
    for (std::size_t n = 0; n < jumps.size(); ++n) {
      EXPECT_EQ(partners[n].kind, jumps[n].first);
      EXPECT_LT((partners[n].end - partners[n].start - jumps[n].second).norm(), 1e-6);
    }
  };
  const Defect mixed_dumbbell{{origin}, {}, {{arm, 1}, {-arm, 2}}};
  expect_jumps(mixed_dumbbell, {{next}, {{origin, 2}}, {{jumper + arm, 1}, {jumper - arm, 1}}},
               {{Partner::Kind::Interstitial, jumper}, {Partner::Kind::Solute, arm}});
  expect_jumps({{origin}, {}, {}}, {{origin, next}, {}, {{0.5 * jumper, 1}}},
               {{Partner::Kind::Vacancy, 0.5 * jumper}});
  expect_jumps({{origin}, {}, {{toy::place(1.5, 0, 0), 1}}}, {}, {});
}

// The vacancy leaves a solute, so no symmetry says where the saddle is.
TEST(Hop, UnevenHopHasTheTopOfADragAndTheEndOfAPlainSolve) {
  ToyMetal metal;
  const Vector3d solute = -jumper;
  const Structure cell = with_solute_at(toy::vacancy(4), solute);
  const Structure end = with_atom_moved(cell, jumper, vacant_site);
  const Hop hop = find_hop(solve(cell, metal), jump_in(cell), metal);
  expect_codes(hop.diagnostics, {});
  const double rise =
      solve(end, metal).result().formation_energy - hop.start.result.formation_energy;
  ASSERT_GT(std::abs(rise), 2e-3);
  EXPECT_NEAR(hop.barrier().height - hop.reverse_barrier().height, rise, 1e-4);

  // The top is that of a parabola through three points of the drag.
  const std::array<int, 3> sizes = {4, 5, 6};
  std::array<double, 3> barriers{};
  for (int n = 0; n < 3; ++n) {
    const Structure start = with_solute_at(toy::vacancy(sizes[n]), solute);
    const auto energy_at = [&](double fraction) {
      return plain::energy_of(dragged(start, fraction, metal), metal);
    };
    const double left = energy_at(0.48), middle = energy_at(0.5), right = energy_at(0.52);
    barriers[n] = middle - std::pow(right - left, 2) / (8.0 * (left - 2.0 * middle + right)) -
                  plain::energy_of(plain::relaxed(start, metal), metal);
  }
  EXPECT_NEAR(hop.barrier().height, plain::limit_of(sizes, barriers, 3), 2e-4);
}

TEST(Hop, BarrierIsTheSameFromTheSaddleAndOnTwoRanks) {
  ToyMetal metal;
  const Structure cell = toy::vacancy(3), near_saddle = toy::split_vacancy(3);
  const Hop hop = find_hop(solve(cell, metal), jump_in(cell), metal);

  const Hop through =
      find_hop_through(problem_of(near_saddle, {}, metal), {near_saddle, {}}, metal);
  expect_codes(through.diagnostics, {});
  expect_codes(through.solved.diagnostics, {});
  EXPECT_NEAR(through.barrier().height, hop.barrier().height, hop.barrier().error);
  EXPECT_EQ(through.mover_ids, hop.mover_ids);

  on_ranks(2, [&](const Communicator &ranks) {
    ToyMetal own;
    const Resources resources(own, ranks);
    const HopRequest request{share_of(cell, ranks), jump_in(cell).destinations};
    const Hop shared = find_hop(solve(request.atoms, {}, resources), request, resources);
    EXPECT_NEAR(shared.barrier().height, hop.barrier().height, 1e-7);
    EXPECT_EQ(shared.mover_ids, hop.mover_ids);
  });
}

}  // namespace
}  // namespace multipole_bc
