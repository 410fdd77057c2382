#include "solve/starting_site.h"

#include <gtest/gtest.h>

#include "solve/solve.h"
#include "support/dislocations.h"
#include "support/expectations.h"
#include "support/models.h"
#include "support/toy_deck.h"

namespace multipole_bc {
namespace {

double leeway_of_atom_at(const Crystal &crystal, const Vector3d &x) {
  return starting_site({{}, {}, {{x, 1}}}, ReferenceCrystal(crystal)).value().leeway;
}

TEST(StartingSite, UsualInterstitialSitesAreToldFromRoughStarts) {
  const Crystal bcc = models::bcc(1.0), diamond = models::zincblende(1.0);
  for (const Vector3d &x :
       {Vector3d(0.5, 0.5, 0), Vector3d(0.5, 0.25, 0), Vector3d(0.25, 0.25, 0.251)}) {
    EXPECT_LT(leeway_of_atom_at(bcc, x), 0.2) << x.transpose();
  }
  for (const double along_diagonal : {0.125, 0.5, 0.625, 0.75}) {
    EXPECT_LT(leeway_of_atom_at(diamond, Vector3d::Constant(along_diagonal)), 0.2);
  }
  EXPECT_GT(leeway_of_atom_at(bcc, {0.4, 0.15, 0.1}), 1.0);
  EXPECT_GT(leeway_of_atom_at(diamond, {0.55, 0.6, 0.7}), 1.0);
}

// The neighbour falls into the vacant site, or back to its own, so the vacancy moves by half a
// bond.
TEST(StartingSite, SplitVacancyThatFallsApartIsReportedUntilTheUserMovesIt) {
  Structure atoms = toy::split_vacancy(3);
  const Vector3d middle = toy::place(0.25, 0.25, 0);
  const Index halfway = atom_at(atoms, middle);
  ToyDeck deck(atoms);
  deck.begin_run();
  deck.engine.move_atom(halfway, middle);
  const Record values = expect_codes(deck.end_run().warnings, {Code::defect_left_site});
  EXPECT_NEAR(values["distance"].as_number(), 0.5 * ToyMetal::bond, 0.02);
  expect_codes(deck.minimize().warnings, {Code::defect_left_site});
  deck.engine.move_atom(halfway, -middle);
  expect_codes(deck.minimize().warnings, {});
}

TEST(StartingSite, ScrewSlidesFromTheHardCoreToAnEasyOne) {
  auto tungsten = models::tungsten_potential();
  tungsten.shortcut = Shortcut::Images;
  Settings settings = tungsten_screw::inserted();
  settings.placement = {-tungsten_screw::easy_core(), 16.0};
  settings.stability = StabilityMode::Ignore;
  settings.max_atoms = 500.0;
  const SolvedDefect solved = solve(tungsten_screw::cell(), tungsten, settings);
  const Record values = expect_codes(solved.diagnostics, {Code::core_left_center});
  // The middles of two triangles that share an edge are as far apart as each is from a corner.
  EXPECT_NEAR(values["distance"].as_number(), tungsten_screw::easy_core().norm(), 0.02);
}

}  // namespace
}  // namespace multipole_bc
