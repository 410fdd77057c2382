#include <gtest/gtest.h>

#include <cmath>

#include "io/final_file.h"
#include "properties/hop/hop_warnings.h"
#include "solve/solve.h"
#include "support/expectations.h"
#include "support/toy_metal.h"

// Provokes each error and each warning of a hop.
namespace multipole_bc {
namespace {

Settings small_hop(StabilityMode stability = StabilityMode::Ignore) {
  Settings settings;
  settings.placement.radius = 8.0;
  settings.max_atoms = 1e4;  // With so few, a search does not go on in a wider ball.
  settings.stability = stability;
  return settings;
}

// A solved defect in a small crystal, and an atom that can jump into the site at the origin.
struct HopTrial {
  explicit HopTrial(Structure given, StabilityMode stability = StabilityMode::Ignore)
      : atoms(std::move(given)), atom(atom_at(atoms, 0.6 * site)) {
    solved = solve(atoms, metal, small_hop(stability));
  }

  Hop to(const Vector3d &place) { return find_hop(solved, {atoms, {{atom, place}}}, metal); }
  Record expect_error(Code code, const std::vector<Destination> &destinations) {
    return expect_failure(code, [&] { find_hop(solved, {atoms, destinations}, metal); });
  }

  const Vector3d site = toy::place(0.5, 0.5, 0), origin = toy::place(0, 0, 0);
  ToyMetal metal;
  Structure atoms;
  Index atom;
  SolvedDefect solved;
};

TEST(HopErrors, RequestThatMakesNoSense) {
  HopTrial trial(toy::vacancy(3));
  const Destination jump{trial.atom, trial.origin};
  trial.expect_error(Code::no_destinations, {});
  EXPECT_EQ(trial.expect_error(Code::unknown_atom, {{999, trial.origin}})["atom"].as_number(), 999);
  trial.expect_error(Code::two_targets, {jump, jump});
  trial.expect_error(Code::target_not_finite, {{trial.atom, toy::place(0, NAN, 0)}});
  trial.expect_error(Code::hop_does_not_move, {{trial.atom, trial.site + toy::place(3, 0, -3)}});
  const Vector3d taken = toy::place(1, 0, 0);
  EXPECT_EQ(
      trial.expect_error(Code::target_on_atom, {{trial.atom, taken}})["other_atom"].as_number(),
      double(atom_at(trial.atoms, taken)));
  std::vector<Destination> all;
  for (const Vector3d &x : atoms_of(trial.atoms).positions) {
    all.push_back({static_cast<std::int64_t>(all.size()), x + trial.site});
  }
  trial.expect_error(Code::too_many_atoms_move, all);

  trial.solved.settings.max_atoms = 100.0;
  trial.expect_error(Code::hop_too_wide, {jump});
  trial.solved.settings.max_atoms.reset();
  trial.atoms = with_solute_at(trial.atoms, trial.site);  // These atoms were not the solved ones.
  trial.expect_error(Code::no_atom_to_move, {jump});
  trial.solved.settings.line = 2;
  trial.expect_error(Code::hop_of_line, {jump});
}

TEST(HopErrors, FinalFileThatListsNoHop) {
  expect_failure(Code::final_file_empty, [] { parse_final_file("0\n", "end"); });
  expect_failure(Code::final_file_too_short, [] { parse_final_file("2\n1 0 0 0\n", "end"); });
  expect_failure(Code::final_file_broken, [] { parse_final_file("1\n1 0 zero 0\n", "end"); });
}

TEST(HopErrors, PathFromAMinimumWithoutABarrier) {
  HopTrial trial(toy::vacancy(3));
  trial.expect_error(Code::targets_fall_back, {{trial.atom, 0.8 * trial.site}});
  HopRequest hasty{trial.atoms, {{trial.atom, trial.origin}}};
  hasty.limits.steps = 1;
  expect_failure(Code::path_out_of_steps, [&] { find_hop(trial.solved, hasty, trial.metal); });
  const auto hop_through = [&](const Structure &atoms) {
    find_hop_through(problem_of(atoms, {}, trial.metal), {atoms, {}}, trial.metal);
  };
  expect_failure(Code::not_near_saddle, [&] { hop_through(trial.atoms); });
  expect_failure(Code::perfect_crystal_has_no_saddle, [&] { hop_through(toy::cell(3)); });
}

TEST(HopErrors, PathFromASaddle) {
  HopTrial trial(toy::split_vacancy(3), StabilityMode::Check);
  const Destination down{trial.atom, trial.origin};
  EXPECT_EQ(trial.expect_error(Code::start_is_saddle, {down})["modes"].as_number(), 1.0);
  trial.solved.stability = {};  // The modes are counted when the hop has failed.
  trial.expect_error(Code::start_is_saddle, {down});
  trial.solved.stability = {0};
  trial.expect_error(Code::no_saddle_found, {down});
}

// The solute is a minimum when it is solved, and has become too small for its site in the hop.
TEST(HopErrors, StartThatIsNoMinimumForThePath) {
  HopTrial trial(with_solute_at(toy::vacancy(3), toy::place(0.5, 0.5, 0)));
  trial.metal.solute_misfit = 0.6;
  trial.expect_error(Code::start_slides_away, {{trial.atom, trial.origin}});
}

TEST(HopErrors, InterstitialWithoutBonds) {
  Structure atoms = toy::cell(3);
  atoms.add(toy::place(0.5, 0.5, 0.5), 2);
  const HopRequest request{atoms, {{atoms.size() - 1, toy::place(1, 1, 0.5)}}};
  ToyMetal metal;
  metal.solute_misfit = 3.0;
  expect_failure(Code::energy_has_no_top,
                 [&] { find_hop(solve(atoms, metal, small_hop()), request, metal); });
}

// The solute shrinks once the path is found, and the top of that path then is a minimum.
TEST(HopErrors, TopThatIsNoSaddleInTheInfiniteCrystal) {
  struct Shrinking : GrowthMonitor {
    void note(const Diagnostic &note) override {
      if (note.values["point"].as_text() == "saddle") trial.metal.solute_misfit = 0.45;
    }
    HopTrial trial{with_solute_at(toy::vacancy(3), toy::place(0.5, 0.5, 0))};
  } monitor;
  HopTrial &trial = monitor.trial;
  const Resources resources(trial.metal, Communicator::alone(), Timers::switched_off(), monitor);
  expect_failure(Code::top_is_flat, [&] {
    find_hop(trial.solved, {trial.atoms, {{trial.atom, trial.origin}}}, resources);
  });
}

TEST(HopWarnings, TargetBesideTheMinimumAndMadeUpHops) {
  HopTrial trial(toy::vacancy(3));
  Hop healthy = trial.to({0.0, 0.0, 1.0});
  const Record values = expect_codes(healthy.diagnostics, {Code::hop_ends_elsewhere});
  EXPECT_EQ(values["atom"].as_number(), double(trial.atom));
  EXPECT_NEAR(values["distance"].as_number(), 1.0, 0.01);

  healthy.path.miss = 0.0;
  expect_codes(diagnose(healthy, 0), {});
  const auto expect_warning = [&](Code code, bool stays_complete, void (*change)(Hop &)) {
    Hop hop = healthy;
    change(hop);
    expect_codes(diagnose(hop, 0), {code});
    EXPECT_EQ(hop.is_complete(), stays_complete) << Diagnostic(code).name();
    EXPECT_NE(contains(report_of(hop, 0.0).summary, "UNFINISHED"), stays_complete);
  };
  expect_warning(Code::hop_stuck, false, [](Hop &hop) { hop.path.is_stuck = true; });
  expect_warning(Code::hop_ends_on_saddle, true, [](Hop &hop) { hop.end.stability = {1}; });
  expect_warning(Code::saddle_of_higher_order, false, [](Hop &hop) { hop.saddle.stability = {2}; });
  expect_warning(Code::saddle_has_flat_mode, true,
                 [](Hop &hop) { hop.saddle.stability.is_in_doubt = true; });
  expect_warning(Code::saddle_out_of_steps, false, [](Hop &hop) {
    hop.saddle.growth.shortfall = Shortfall::OutOfSteps;
    hop.saddle.is_converged = false;
  });
  expect_warning(Code::barrier_tolerance_missed, true, [](Hop &hop) { hop.tolerance = 1e-12; });
  expect_warning(Code::hop_not_converged, false, [](Hop &hop) { hop.end.is_converged = false; });
}

// Two atoms of a row move up, one after the other, so the vacancy makes two equal jumps.
TEST(HopWarnings, TwoJumpsHaveAMinimumBetweenThem) {
  HopTrial trial(toy::vacancy(4));
  const Index second = atom_at(trial.atoms, toy::place(1, 0, 0));
  const Hop hop = find_hop(
      trial.solved, {trial.atoms, {{trial.atom, trial.origin}, {second, trial.site}}}, trial.metal);
  const Record values = expect_codes(hop.diagnostics, {Code::hop_has_minima});
  const Record &minimum = values["minima"].items().at(0).as_record();
  EXPECT_EQ(values["count"].as_number(), 1.0);
  EXPECT_NEAR(minimum["fraction"].as_number(), 0.5, 0.05);
  EXPECT_NEAR(minimum["energy"].as_number(), 0.0, 1e-3);
  EXPECT_LT(distance_between(record_of(hop)["jump_vector"].as_vector(), toy::place(1, 0, 0)), 1e-6);

  const auto doubt_after = [&](void (*change)(Jump &)) {
    Hop changed = hop;
    changed.tolerance = 0.1;
    change(changed.steps.at(1));
    const Record doubt = expect_among(diagnose(changed, 0), Code::hop_step_in_doubt);
    EXPECT_EQ(doubt["step"].as_number(), 2.0);
    return doubt["cause"].as_text();
  };
  EXPECT_EQ(doubt_after([](Jump &step) { step.saddle.stability = {2}; }), "modes");
  EXPECT_EQ(doubt_after([](Jump &step) { step.saddle.is_converged = false; }), "not_converged");
  EXPECT_EQ(doubt_after([](Jump &step) { step.saddle.result.error.boundary = 1.0; }), "tolerance");
}

// The vacancy passes a solute to which it is bound.
TEST(HopWarnings, MinimumOnTheWayLiesBelowTheStart) {
  const Vector3d solute = toy::place(0.5, 1, 0.5), beyond = toy::place(1, 0, 0);
  HopTrial trial(with_solute_at(toy::vacancy(4), solute));
  const Structure middle = with_atom_moved(trial.atoms, trial.site, trial.origin);
  const double fall = trial.solved.result().formation_energy -
                      solve(middle, trial.metal, small_hop()).result().formation_energy;
  ASSERT_GT(fall, 1e-3);
  const Hop hop = find_hop(
      trial.solved,
      {trial.atoms, {{trial.atom, trial.origin}, {atom_at(trial.atoms, beyond), trial.site}}},
      trial.metal);
  const Record values = expect_among(hop.diagnostics, Code::hop_finds_lower_state);
  EXPECT_EQ(values["is_end"].as_number(), 0.0);
  EXPECT_NEAR(values["fall"].as_number(), fall, 1e-4);
}

}  // namespace
}  // namespace multipole_bc
