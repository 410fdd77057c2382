#include <gtest/gtest.h>

#include <random>

#include "diagnostics/failure.h"
#include "recognise/census.h"
#include "recognise/lattice_fit.h"
#include "recognise/recognised_defect.h"
#include "support/models.h"
#include "support/stub_engine.h"

namespace multipole_bc {
namespace {

// A turned, shaken ball with a vacancy at the origin and an atom of type 3 between sites.
struct Specimen {
  Specimen(const Crystal &upright, unsigned seed) {
    std::mt19937 random(seed);
    std::normal_distribution<double> normal;
    const auto noise = [&] { return Vector3d{normal(random), normal(random), normal(random)}; };
    const Matrix3d turn = Eigen::AngleAxisd(1.0, noise().normalized()).toRotationMatrix();
    const double bond = upright.bond_length();
    Cluster atoms;
    Region(upright, Vector3d::Zero(), 9.0 * std::cbrt(upright.site_volume()))
        .for_owned([&](const Site &site, Index, const Vector3d &x) {
          if (!x.isZero()) atoms.add(turn * x + 0.01 * bond * noise(), upright.types()[site.basis]);
        });
    atoms.add(0.5 * bond * noise().normalized(), 3);
    positions = Eigen::Map<Matrix3Xd>(atoms.positions.front().data(), 3, atoms.size());
    types = atoms.types;
  }
  Matrix3Xd positions;
  std::vector<int> types;
};

TEST(LatticeFinding, RecoversTheCellAndTheDefectInAnyOrientation) {
  const Communicator &alone = Communicator::alone();
  unsigned seed = 0;
  for (const auto make : {models::bcc, models::fcc, models::hcp, models::zincblende, models::l12}) {
    for (int trial = 0; trial < 4; ++trial) {
      SCOPED_TRACE(++seed);
      const Crystal crystal = make(3.0);
      Specimen specimen(crystal, seed);
      const Atoms atoms{specimen.positions.cols(), specimen.positions.data(),
                        specimen.types.data()};
      const ReferenceCrystal found = fit_lattice(atoms, {}, alone).crystal;
      ASSERT_EQ(found.sublattices(), crystal.sublattices());
      EXPECT_NEAR(found.cell_volume() / crystal.cell_volume(), 1.0, 1e-3);
      EXPECT_NEAR(found.bond_length() / crystal.bond_length(), 1.0, 3e-3);

      const Census census(atoms, SampleLayout::around(atoms, Box{}, alone), found, alone);
      const std::map<int, int> added{{crystal.types().front(), -1}, {3, 1}};
      EXPECT_EQ(census.defect().atoms_added(found), added);
      EXPECT_LT(census.defect().extent(found, Vector3d::Zero()), crystal.bond_length());
    }
  }
}

// Whose defect repeats with the box, and could be taken for part of the host.
TEST(LatticeFinding, SeesTheVacancyInSmallShakenCellsOfAnyShape) {
  std::mt19937 random(7);
  std::normal_distribution<double> normal;
  for (const auto make : {models::bcc, models::fcc, models::hcp, models::zincblende, models::l12}) {
    const Crystal crystal = make(3.0);
    for (int trial = 0; trial < 8; ++trial) {
      Matrix3d periods = Matrix3d::Zero();
      for (int n = 0; n < 9; ++n) {
        if (n % 3 <= n / 3)
          periods(n) = n % 4 == 0 ? 3.0 + double(random() % 3) : double(random() % 3) - 1.0;
      }
      SCOPED_TRACE(periods);
      const Matrix3d edges = crystal.cell() * periods;
      Cluster cell = without_atom_at(cell_of(crystal, edges), Vector3d::Zero());
      for (Vector3d &x : cell.positions) {
        x += 0.01 * (trial % 2) * crystal.bond_length() *
             Vector3d{normal(random), normal(random), normal(random)};
      }
      const Atoms atoms{cell.size(), cell.positions.front().data(), cell.types.data()};
      const Communicator &alone = Communicator::alone();
      const RecognisedDefect found =
          recognise_defect(atoms, SampleLayout::around(atoms, periodic_box(edges), alone), alone);
      EXPECT_NEAR(found.fit.crystal.cell_volume(), crystal.cell_volume(), 1e-9);
      EXPECT_EQ(found.defect.vacant.size(), 1);
      EXPECT_EQ(found.defect.size(), 1);
    }
  }
}

TEST(LatticeFinding, RefusesAGas) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(0.0, 30.0);
  Matrix3Xd positions(3, 2000);
  for (double &x : positions.reshaped()) x = uniform(random);
  const std::vector<int> types(positions.cols(), 1);
  const Atoms atoms{positions.cols(), positions.data(), types.data()};
  EXPECT_THROW(fit_lattice(atoms, {}, Communicator::alone()), Failure);
}

}  // namespace
}  // namespace multipole_bc
