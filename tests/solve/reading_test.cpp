#include <gtest/gtest.h>

#include <random>

#include "host/alike_types.h"
#include "io/restart.h"
#include "properties/hop/hop.h"
#include "recognise/rattled.h"
#include "solve/solve.h"
#include "support/expectations.h"
#include "support/models.h"
#include "support/ranks.h"
#include "support/toy_deck.h"

// Atoms that show their defect badly must give what a plain periodic cell gives.
namespace multipole_bc {
namespace {

double energy_of_toy_vacancy() {
  static const double energy = [] {
    ToyMetal metal;
    return solve(toy::vacancy(3), metal).result().formation_energy;
  }();
  return energy;
}

Species species_in(Structure atoms, ForceField &potential,
                   const Communicator &ranks = Communicator::alone()) {
  return measure_species({atoms.size(), atoms.positions.data(), atoms.types.data()}, atoms.box,
                         potential, ranks);
}

Structure with_every_third_marked(Structure atoms) {
  std::mt19937 random(1);
  for (int &type : atoms.types) type = random() % 3 == 0 ? 2 : 1;
  return atoms;
}

// Each coordinate gets Gaussian noise.
Structure rattled_by(double deviation, Structure atoms) {
  std::mt19937 random(2);
  std::normal_distribution<double> noise(0.0, deviation);
  for (double &x : atoms.positions.reshaped()) x += noise(random);
  return atoms;
}

TEST(Species, OnlyTypesThatActAlikeAreOne) {
  const Structure atoms = with_solute_at(toy::cell(3), {0, 0, 0});
  ToyMetal metal;
  for (const double misfit : {0.1, 1e-8, 0.0}) {
    metal.solute_misfit = misfit;
    EXPECT_EQ(species_in(atoms, metal).of(2), misfit == 0.0 ? 1 : 2);
  }
  // Each type is the same among its own kind, and only unlike neighbours differ.
  metal.flaw = [](const Cluster &cluster, Response &response) {
    for (Index i = 0; i < cluster.size(); ++i) {
      for (Index j = 0; j < cluster.size(); ++j) {
        const double distance = (cluster.positions[i] - cluster.positions[j]).norm();
        if (cluster.types[i] != cluster.types[j] && distance < 3.0) response.energies[i] += 1e-6;
      }
    }
  };
  EXPECT_EQ(species_in(with_every_third_marked(toy::cell(3)), metal), Species());
}

TEST(Species, RanksAgreeAlthoughOnlyOneHasTheMarkedAtom) {
  on_ranks(3, [](const Communicator &ranks) {
    ToyMetal metal;
    metal.solute_misfit = 0.0;
    const Structure atoms = share_of(with_solute_at(toy::cell(2), {0, 0, 0}), ranks);
    EXPECT_EQ(species_in(atoms, metal, ranks).of(2), 1);
  });
}

TEST(Species, MarkedAtomHopsLikeAnyOther) {
  ToyMetal metal;
  metal.solute_misfit = 0.0;
  Settings loose;
  loose.tolerance = 1e-2;
  loose.stability = StabilityMode::Ignore;
  const auto barrier_in = [&](const Structure &atoms) {
    const SolvedDefect solved = solve(atoms, metal, loose);
    EXPECT_EQ(solved.model().defect().size(), 1U);
    const Hop hop = find_hop(
        solved, {atoms, {{atom_at(atoms, toy::place(0.5, 0.5, 0)), {0, 0, 0}}}}, Resources(metal));
    return hop.barrier().height;
  };
  EXPECT_NEAR(
      barrier_in(with_solute_at(with_every_third_marked(toy::vacancy(3)), toy::place(0.5, 0.5, 0))),
      barrier_in(toy::vacancy(3)), 1e-6);
}

TEST(Species, ClampedSampleKeepsThemInARestartUntilThePotentialChanges) {
  const Structure ball = with_every_third_marked(ToyDeck::ball());
  ToyDeck deck(ball), later(ball);
  deck.metal.solute_misfit = later.metal.solute_misfit = 0.0;
  expect_codes(deck.minimize().warnings, {});
  EXPECT_TRUE(contains(deck.log.worded, "type 2 counts as type 1"));
  later.session.restore(decode(encode(deck.session.save())));
  later.minimize();
  EXPECT_EQ(later.log.count(Code::starting_over), 0);
  later.metal.solute_misfit = 0.1;
  expect_failure(Code::types_do_not_repeat, [&] { later.begin_run(); });
}

TEST(Rattled, CellGivesTheResultOfItsQuietTwin) {
  ToyMetal metal;
  const Structure atoms = rattled_by(0.2, toy::vacancy(4));
  Structure copy = atoms;
  const Atoms view{copy.size(), copy.positions.data(), copy.types.data()};
  const Communicator &alone = Communicator::alone();
  expect_failure(Code::no_lattice,
                 [&] { fit_lattice(view, SampleLayout::around(view, atoms.box, alone), alone); });
  EXPECT_NEAR(solve(atoms, metal).result().formation_energy, energy_of_toy_vacancy(), 1e-4);
}

TEST(Rattled, CopyIsCalmedAlikeOnAnyNumberOfRanks) {
  const Structure quiet = toy::cell(3);
  for (const int count : {1, 3}) {
    on_ranks(count, [&](const Communicator &ranks) {
      ToyMetal metal;
      Structure own = share_of(rattled_by(0.2, quiet), ranks);
      const Atoms view{own.size(), own.positions.data(), own.types.data()};
      const Matrix3Xd calm =
          calmed_if_rattled(view, own.box, {}, Code::no_lattice, metal, ranks).value();
      const double squares = (calm - share_of(quiet, ranks).positions).squaredNorm();
      EXPECT_LT(std::sqrt(ranks.sum(squares) / double(3 * quiet.size())), 0.04);
    });
  }
}

TEST(Rattled, ClampedSampleIsReadWithoutMovingItsFreeAtoms) {
  const Structure ball = rattled_by(0.2, ToyDeck::ball());
  ToyDeck deck(ball);
  deck.begin_run();
  EXPECT_EQ(deck.log.count(Code::atoms_are_rattled), 1);
  EXPECT_EQ(deck.session.iteration()->progress().defect.size(), 1U);
  const Index neighbour = atom_at(ball, toy::place(0.5, 0.5, 0));
  EXPECT_EQ(deck.engine.all_atoms().positions[neighbour], ball.positions.col(neighbour));
}

Structure toy_slab(int layers_of_cubes) {
  Structure slab = toy::cell(5, 5, layers_of_cubes);
  slab.box.periodic[2] = false;
  return slab;
}

TEST(Surfaces, ThinSlabDescribesADefectWellBelowItsSurface) {
  const Structure slab = without_atom_at(toy_slab(4), toy::place(2, 2, 2));
  ToyDeck deck(slab, Settings());
  deck.begin_run();
  EXPECT_EQ(deck.run.output(1), 0.0);  // Thermo output may ask before there is a result.
  expect_codes(deck.end_run().warnings, {});
  EXPECT_NEAR(deck.run.output(1), energy_of_toy_vacancy(), 1e-4);

  Settings clamped;
  clamped.clamp = Clamp::Yes;
  const Record values =
      expect_failure(Code::sample_too_small, [&] { ToyDeck(slab, clamped).begin_run(); });
  EXPECT_TRUE(contains(Diagnostic(Code::sample_too_small, values).message(), "free surfaces"));
}

TEST(Surfaces, SlabKeepsItsLatticeWhenItsSurfacesHaveRelaxed) {
  const Structure slab = without_atom_at(toy_slab(4), toy::place(2, 2, 2));
  ToyDeck deck(slab, Settings());
  deck.begin_run();
  for (Index n = 0; n < slab.size(); ++n) {
    deck.engine.move_atom(n, {0.0, 0.0, -1e-4 * std::pow(slab.positions(2, n) - 6.2, 3)});
  }
  deck.end_run();
  expect_codes(deck.minimize().warnings, {});
  EXPECT_EQ(deck.log.count(Code::defect_found), 1);
  EXPECT_NEAR(deck.run.output(1), energy_of_toy_vacancy(), 1e-4);
}

TEST(Surfaces, DefectAtASurfaceIsRefusedWithAndWithoutAShell) {
  Structure adatom = toy_slab(4);
  adatom.add(toy::place(2.2, 2, -0.6), 1);
  for (const Structure &atoms : {without_atom_at(toy_slab(4), toy::place(2, 2, 0)), adatom,
                                 with_solute_at(toy_slab(4), toy::place(2, 2, 0))}) {
    ToyMetal metal;
    expect_failure(Code::defect_at_surface, [&] { solve(atoms, metal); });
    const Record values =
        expect_failure(Code::defect_at_surface, [&] { ToyDeck(atoms).begin_run(); });
    EXPECT_LT((values["position"].as_vector() - toy::place(2, 2, 0)).norm(), ToyMetal::bond);
  }
}

TEST(Surfaces, AtomThatIsDeletedFromAPerfectBallIsNoticed) {
  ToyDeck deck(toy::ball(15.0));
  expect_codes(deck.minimize().warnings, {});
  EXPECT_EQ(deck.log.count(Code::perfect_crystal), 1);
  deck.engine.delete_last_atom();
  expect_failure(Code::defect_at_surface, [&] { deck.begin_run(); });
}

TEST(Surfaces, DefectThatLeavesThroughTheSurfaceIsNoZero) {
  const Structure slab = without_atom_at(toy_slab(4), toy::place(2, 2, 2));
  ToyDeck deck(slab, Settings());
  deck.begin_run();
  deck.engine.move_atom(atom_at(slab, toy::place(2, 2, 0)), toy::place(0, 0, 2));
  EXPECT_FALSE(
      expect_failure(Code::defect_at_surface, [&] { deck.end_run(); })["has_moved"].is_null());
}

TEST(SmallCells, DeckWarnsOnlyWhereAPerfectCellMayHideADefect) {
  expect_codes(ToyDeck(with_solute_at(toy::cell(1), {0, 0, 0})).minimize().findings->outcome.notes,
               {Code::perfect_crystal, Code::small_cell});
  expect_codes(ToyDeck(toy::cell(1)).minimize().warnings, {});
}

}  // namespace
}  // namespace multipole_bc
