#include <gtest/gtest.h>

#include <random>

#include "recognise/census.h"
#include "recognise/lattice_fit.h"
#include "support/failure.h"
#include "support/models.h"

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
      const Crystal found = fit_lattice(specimen.positions, specimen.types.data(), alone).crystal;
      ASSERT_EQ(found.sublattices(), crystal.sublattices());
      EXPECT_NEAR(found.cell_volume() / crystal.cell_volume(), 1.0, 1e-3);
      EXPECT_NEAR(found.bond_length() / crystal.bond_length(), 1.0, 3e-3);

      const Atoms atoms{specimen.positions.cols(), specimen.positions.data(),
                        specimen.types.data()};
      const Census census(atoms, Frame::around(atoms, Box{}, alone), found, alone);
      const std::map<int, int> added{{crystal.types().front(), -1}, {3, 1}};
      EXPECT_EQ(census.defect().atoms_added(found), added);
      EXPECT_LT(census.defect().extent(found, Vector3d::Zero()), crystal.bond_length());
    }
  }
}

TEST(LatticeFinding, RefusesAGas) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(0.0, 30.0);
  Matrix3Xd positions(3, 2000);
  for (double &x : positions.reshaped()) x = uniform(random);
  EXPECT_THROW(fit_lattice(positions, nullptr, Communicator::alone()), Failure);
}

}  // namespace
}  // namespace multipole_bc
