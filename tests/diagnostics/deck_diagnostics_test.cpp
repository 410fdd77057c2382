#include <gtest/gtest.h>

#include <limits>

#include "clients/sequence.h"
#include "clients/shell_messages.h"
#include "io/restart.h"
#include "support/dislocations.h"
#include "support/expectations.h"
#include "support/models.h"
#include "support/toy_deck.h"

// Provokes each error and each warning that the core has only for the user's own minimisations.
namespace multipole_bc {
namespace {

Record expect_no_run(Code code, const Structure &atoms, const Settings &settings) {
  ToyDeck deck(atoms, settings);
  Record values = expect_failure(code, [&] { deck.begin_run(); });
  EXPECT_TRUE(deck.engine.all_atoms().positions == atoms_of(atoms).positions);
  return values;
}

TEST(DeckErrors, SampleWithoutRoomForAShell) {
  Settings settings = ToyDeck::quick();
  settings.clamp = Clamp::Yes;
  EXPECT_FALSE(expect_no_run(Code::sample_too_small, toy::vacancy(3), settings)["width"].is_null());
  EXPECT_FALSE(expect_no_run(Code::sample_too_small, toy::vacancy(5), settings)["room"].is_null());
  settings.placement.radius = 12.0;
  settings.placement.radius =
      expect_no_run(Code::shell_too_thin, ToyDeck::ball(), settings)["largest_radius"].as_number();
  expect_codes(ToyDeck(ToyDeck::ball(), settings).minimize().warnings, {});  // The advice was good.

  settings.placement = {toy::place(0, 0, 0), 4.0};
  Structure alloy = ToyDeck::ball();
  for (Index n = 0; n < alloy.size(); n += 80) alloy.types[n] = 2;
  expect_no_run(Code::solutes_outside_ball, alloy, settings);

  ToyDeck deck(ToyDeck::ball());
  deck.plan.box_fix = "relax";
  EXPECT_EQ(expect_failure(Code::box_changes, [&] { deck.begin_run(); })["fix"].as_text(), "relax");
}

TEST(DeckErrors, SomethingChangesDuringTheRun) {
  ToyDeck pushed(ToyDeck::ball());
  pushed.begin_run();
  pushed.engine.move_atom(atom_at(ToyDeck::ball(), toy::place(2.5, 0.5, 0)), {0.1, 0.0, 0.0});
  expect_failure(Code::forces_differ, [&] { pushed.end_run(); });

  ToyDeck adapted(toy::vacancy(3));
  adapted.begin_run();
  adapted.metal.depth *= 1.01;
  adapted.engine.end.may_potential_differ = true;
  expect_failure(Code::potential_changed, [&] { adapted.end_run(); });

  ToyDeck overflowing(toy::vacancy(3));
  overflowing.begin_run();
  overflowing.metal.flaw = [](const Cluster &, Response &response) {
    response.energies.setConstant(std::numeric_limits<double>::max());
  };
  expect_failure(Code::energy_not_finite, [&] { overflowing.end_run(); });
}

TEST(DeckErrors, DislocationLeavesAFreeCylinder) {
  auto tungsten = models::tungsten_potential();
  tungsten.shortcut = Shortcut::Images;
  Settings settings;
  settings.line = 2;
  settings.clamp = Clamp::No;
  const Structure screw = tungsten_screw::cylinder(20.0, {tungsten_screw::easy_core()});
  const Matrix3Xd healing = tungsten_screw::cylinder(20.0, {}).positions - screw.positions;
  StubDeck deck(screw, tungsten, settings);
  deck.session.begin_run({true, {}, {}});
  EXPECT_NEAR(expect_among(deck.log.said, Code::line_found)["degrees"].as_number(), 0.0, 1e-3);
  for (Index n = 0; n < screw.size(); ++n) deck.engine.move_atom(n, healing.col(n));
  expect_failure(Code::dislocation_glides_to_surface, [&] { deck.session.solve({}); });
}

// A neighbour of the vacancy is pushed to and fro, and the minimiser does nothing.
TEST(DeckErrors, BoundaryThatNeverSettles) {
  Settings settings = ToyDeck::quick();
  settings.method = Method::fastest();
  ToyDeck deck(ToyDeck::ball(12.0), settings);
  const Index atom = atom_at(ToyDeck::ball(12.0), toy::place(0.5, 0.5, 0));
  int rounds = 0;
  expect_failure(Code::boundary_does_not_settle, [&] {
    for (; rounds < 2 * max_auto_updates; ++rounds) {
      deck.engine.move_atom(atom, {rounds % 2 == 0 ? 0.05 : -0.05, 0.0, 0.0});
      deck.begin_run();
      deck.end_run();
    }
  });
  EXPECT_EQ(rounds, max_auto_updates);

  Sequence sequence;
  expect_failure(Code::keeps_starting_over, [&] {
    for (int round = 0; round < 1000; ++round)
      sequence.needs_another(deck.session.iteration(), false);
  });
}

TEST(DeckErrors, OutputsAndFiles) {
  ToyDeck deck(ToyDeck::ball());
  EXPECT_EQ(expect_failure(Code::no_result_yet, [&] { deck.run.output(1); })["fix"].as_text(),
            "bc");
  expect_failure(Code::no_such_output, [&] { deck.run.output(0); });
  expect_failure(Code::no_such_output, [&] { deck.run.output(count_of_outputs() + 1); });
  expect_failure(Code::file_not_writable, [&] {
    const Reporter reporter(deck.log, Communicator::alone(),
                            testing::TempDir() + "no such folder/result.yaml", {});
  });

  std::vector<double> stored = encode(deck.session.save());
  Settings other = ToyDeck::quick();
  other.placement.radius = 5.0;
  ToyDeck restarted(ToyDeck::ball(), other);
  restarted.session.restore(decode(stored));
  expect_codes(restarted.log.said, {Code::restart_keywords_differ});
  // The warning also goes into the file of the next result, and of no later one.
  expect_codes(restarted.minimize().warnings, {Code::restart_keywords_differ});
  expect_codes(restarted.minimize().warnings, {});

  stored.pop_back();
  expect_failure(Code::restart_damaged, [&] { decode(stored); });
  stored.front() = restart_format + 1;
  expect_failure(Code::restart_too_new, [&] { decode(stored); });
}

TEST(DeckWarnings, MinimizerThatHasNotFinished) {
  ToyDeck deck(ToyDeck::ball());
  const auto warnings_if = [&](Ending ending) {
    deck.begin_run();
    deck.engine.end = {ending, 1.0};
    return deck.end_run().warnings;
  };
  expect_codes(warnings_if(Ending::Converged), {Code::stopped_early});
  expect_codes(warnings_if(Ending::Interrupted), {Code::minimization_interrupted});
  expect_codes(deck.minimize(1).warnings, {Code::out_of_steps});
  EXPECT_TRUE(contains(deck.log.printed, "UNFINISHED"));
  expect_codes(deck.minimize().warnings, {});
}

TEST(DeckWarnings, ExtraAtomWithAForceLeft) {
  const Vector3d site = toy::place(0.5, 0.5, 0);
  ToyDeck deck(with_atom_moved(ToyDeck::ball(), site, 0.5 * site));
  SolvedDefect solved = deck.minimize().findings->outcome.solved.value();
  Round round;
  round.is_converged = true;
  expect_codes(warnings_of_minimization(solved, round, {}), {});
  const auto crystal = std::make_shared<RelaxedCrystal>(*solved.crystal);
  crystal->assessment.result.max_force = 1e-3;
  solved.crystal = crystal;
  expect_codes(warnings_of_minimization(solved, round, {}), {Code::may_rest_by_saddle});
  solved.stability = {1};  // A known saddle has a warning of its own.
  expect_codes(warnings_of_minimization(solved, round, {}), {});
}

TEST(DeckWarnings, AnotherFixActsOnAFreeAtom) {
  const auto warnings_under = [](const Structure &atoms, double share_of_force) {
    ToyDeck deck(atoms);
    const Index atom = atom_at(atoms, toy::place(0.5, 0.5, 0));
    deck.engine.other_fix = [&](Eigen::Ref<Matrix3Xd> forces) {
      forces(0, atom) *= share_of_force;
    };
    deck.begin_run();
    return deck.end_run().warnings;
  };
  EXPECT_EQ(
      expect_among(warnings_under(ToyDeck::ball(), 0.0), Code::atoms_held)["atoms"].as_number(),
      1.0);
  expect_among(warnings_under(ToyDeck::ball(), 2.0), Code::forces_added);
  expect_codes(warnings_under(toy::vacancy(3), 0.0), {Code::constraints_left_out});
  expect_codes(warnings_under(toy::vacancy(3), 1.0), {});
}

TEST(DeckWarnings, BoxThatWasToRelaxAndIsStillSwollen) {
  for (const double scale : {1.0, 1.01}) {
    ToyDeck deck(deformed(toy::vacancy(3), scale * Matrix3d::Identity()));
    deck.plan.box_fix = "relax";
    expect_codes(deck.minimize().warnings,
                 scale == 1.0 ? std::vector<Code>{} : std::vector<Code>{Code::box_not_relaxed});
  }
}

TEST(DeckWarnings, TwoVacanciesInOneBall) {
  const Vector3d site = toy::place(1, 1, 0);
  ToyDeck deck(without_atom_at(without_atom_at(toy::ball(18.0), site), -site));
  deck.begin_run();
  EXPECT_EQ(expect_among(deck.log.said, Code::several_defects)["defects"].as_number(), 2.0);
}

}  // namespace
}  // namespace multipole_bc
