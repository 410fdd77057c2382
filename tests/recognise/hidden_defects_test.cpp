#include <gtest/gtest.h>

#include <random>

#include "recognise/recognised_defect.h"
#include "recognise/surface.h"
#include "support/expectations.h"
#include "support/models.h"
#include "support/ranks.h"
#include "support/stub_engine.h"
#include "support/toy_metal.h"

// These defects could pass for a perfect crystal: in a very small cell, or at a surface.
namespace multipole_bc {
namespace {

Atoms view_of(Structure &atoms) {
  return {atoms.size(), atoms.positions.data(), atoms.types.data()};
}

RecognisedDefect recognised_in(Structure atoms, const Communicator &ranks = Communicator::alone()) {
  return recognise_defect(view_of(atoms), SampleLayout::around(view_of(atoms), atoms.box, ranks),
                          ranks);
}

Crystal caesium_chloride(double a) {
  return {a * Matrix3d::Identity(), {Vector3d::Zero(), Vector3d::Constant(0.5 * a)}, {1, 2}};
}

Structure periodic_piece(const Crystal &crystal, const Matrix3d &edges) {
  return structure_of(cell_of(crystal, edges), periodic_box(edges));
}

TEST(SmallCells, DefectIsFoundWhereverTheBoxStarts) {
  const Matrix3d cube = 3.0 * Matrix3d::Identity();
  const std::vector<std::pair<Crystal, Matrix3d>> cells = {
      {caesium_chloride(3.0), 2.0 * cube},
      {models::bcc(3.0), 2.0 * cube},
      {models::zincblende(3.0), cube},
      {models::fcc(3.0), 2.0 * models::fcc(3.0).cell()},
      {models::hcp(3.0), 2.0 * models::hcp(3.0).cell()}};
  for (const auto &[crystal, edges] : cells) {
    const Structure perfect = periodic_piece(crystal, edges);
    for (Structure atoms :
         {with_solute_at(perfect, {0, 0, 0}), without_atom_at(perfect, {0, 0, 0})}) {
      for (const double start : {-0.505, 0.13}) {
        SCOPED_TRACE(testing::Message() << atoms.size() << " atoms in\n" << edges << "\n" << start);
        atoms.box.origin = start * edges.rowwise().sum();
        const RecognisedDefect found = recognised_in(atoms);
        EXPECT_NEAR(found.fit.crystal.cell_volume(), crystal.cell_volume(), 1e-9);
        EXPECT_EQ(found.defect.size(), 1U);
      }
    }
  }
}

TEST(SmallCells, PerfectCompoundsStayPerfect) {
  for (const Crystal &crystal : {models::l12(3.0), models::hcp(3.0), caesium_chloride(3.0)}) {
    for (const double repeats : {1.0, 2.0, 3.0}) {
      const RecognisedDefect found = recognised_in(
          periodic_piece(crystal, crystal.cell() * Vector3d(1, 1, repeats).asDiagonal()));
      EXPECT_EQ(found.fit.crystal.sublattices(), crystal.sublattices());
      EXPECT_EQ(found.defect.size(), 0U);
    }
  }
}

void check_surface_of(const Structure &all, const Crystal &perfect,
                      const Communicator &ranks = Communicator::alone()) {
  Structure atoms = share_of(all, ranks);
  const SampleLayout layout = SampleLayout::around(view_of(atoms), atoms.box, ranks);
  const ReferenceCrystal crystal(perfect);
  check_defect_is_inside(Census(view_of(atoms), layout, crystal, ranks), crystal, layout, ranks);
}

// The sites for which `is_inside` holds.
template <class Test>
Structure cut_from(const Crystal &crystal, const Box &box, Test is_inside) {
  const Cluster all = box.periodic == Axes{} ? ball_of(crystal, 22.0) : cell_of(crystal, box.edges);
  Cluster kept;
  for (Index n = 0; n < all.size(); ++n) {
    if (is_inside(all.positions[n])) kept.add(all.positions[n], all.types[n]);
  }
  return structure_of(kept, box);
}

TEST(Surfaces, ConvexCutsArePerfect) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> uniform(-1.0, 1.0);
  for (const auto make : {models::bcc, models::fcc, models::hcp, models::zincblende, models::l12}) {
    const Crystal crystal = make(4.0);
    for (int trial = 0; trial < 6; ++trial) {
      const Vector3d centre =
          std::floor(0.5 * trial) * Vector3d{uniform(random), uniform(random), uniform(random)};
      const double size = 10.0 + 2.0 * uniform(random);
      const Structure cut = cut_from(crystal, {}, [&](const Vector3d &x) {
        return (trial % 2 == 0 ? (x - centre).norm() : largest_entry(x - centre)) < size;
      });
      EXPECT_NO_THROW(check_surface_of(cut, crystal)) << size << " around " << centre.transpose();
    }
  }
}

TEST(Surfaces, VacancyOrAdatomShowsOnSlabsWiresAndClusters) {
  const Crystal crystal = models::fcc(4.0);
  const auto is_within = [](const Vector3d &x, const Vector3d &high) {
    return (x.array() > -0.1).all() && (x.array() < high.array() - 0.1).all();
  };
  const Box box = periodic_box(Vector3d(24, 24, 24).asDiagonal());
  // Each of them has a top layer at z = 10.
  const std::vector<Structure> samples = {cut_from(crystal, box,
                                                   [&](const Vector3d &x) {
                                                     return is_within(x, {24, 24, 12});
                                                   }),
                                          cut_from(crystal, box,
                                                   [&](const Vector3d &x) {
                                                     return is_within(x, {24, 14, 12});
                                                   }),
                                          cut_from(crystal, {}, [&](const Vector3d &x) {
                                            return is_within(x + Vector3d(4, 4, 4), {16, 16, 16});
                                          })};
  on_ranks(2, [&](const Communicator &ranks) {
    for (const Structure &perfect : samples) {
      EXPECT_NO_THROW(check_surface_of(perfect, crystal, ranks));
      Structure adatom = perfect;
      adatom.add({4, 4, 12}, 1);
      for (const Structure &atoms :
           {without_atom_at(perfect, {4, 2, 10}), adatom, with_solute_at(perfect, {4, 2, 10})}) {
        const Record values = expect_failure(Code::defect_at_surface,
                                             [&] { check_surface_of(atoms, crystal, ranks); });
        EXPECT_LT((values["position"].as_vector() - Vector3d(4, 3, 11)).norm(), 4.0);
      }
      EXPECT_NO_THROW(check_surface_of(without_atom_at(perfect, {4, 4, 4}), crystal, ranks));
    }
  });
}

}  // namespace
}  // namespace multipole_bc
