#include "lattice/symmetry.h"

#include <gtest/gtest.h>

#include "lattice/orbits.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

std::size_t group_order(const Defect &defect, const Crystal &crystal) {
  return symmetry_of(defect, crystal, own_centre(defect, ReferenceCrystal(crystal))).size();
}

Defect extra_atom_at(const Vector3d &x) { return {{}, {}, {{x, 1}}}; }

TEST(Symmetry, HasTheOrdersOfTheKnownPointGroups) {
  const Defect vacancy{{Site{}}, {}, {}};
  EXPECT_EQ(group_order(vacancy, models::bcc(3.0)), 48);
  EXPECT_EQ(group_order(vacancy, models::hcp(3.0)), 12);
  EXPECT_EQ(group_order(vacancy, models::zincblende(3.0)), 24);
  EXPECT_EQ(group_order({{Site{{0, 0, 0}, 1}}, {}, {}}, models::l12(3.0)), 16);
  EXPECT_EQ(group_order({{Site{}, Site{{1, 0, 0}}}, {}, {}}, models::fcc(3.0)), 8);
  EXPECT_EQ(group_order(extra_atom_at({0.25, 0.25, 0.25}), models::bcc(1.0)), 12);
  EXPECT_EQ(group_order(extra_atom_at({0.22, 0.22, 0.22}), models::bcc(1.0)), 6);
  EXPECT_EQ(group_order(extra_atom_at({0.5, 0.25, 0.0}), models::bcc(1.0)), 8);
  EXPECT_EQ(group_order(extra_atom_at({0.31, 0.22, 0.07}), models::bcc(1.0)), 1);
}

TEST(Symmetry, OfAFieldIsThatOfItsStrainAndIsWhatTheSymmetriserLeaves) {
  const Crystal crystal = models::fcc(1.0);
  const Region region(crystal, Vector3d::Zero(), 3.1);
  const PointGroup cubic = symmetry_of(Defect{}, crystal, Vector3d::Zero());
  const auto strained = [&](const Vector3d &strain) {
    Field u(region.owned(), 3);
    region.for_owned(
        [&](const Site &, Index n, const Vector3d &x) { u.row(n) = strain.cwiseProduct(x); });
    return u;
  };
  Field u = strained({1e-3, 1e-3, 4e-3});
  EXPECT_EQ(symmetry_of(u, region, cubic).size(), 16);
  Symmetriser(cubic, region).apply(u);
  EXPECT_TRUE(u.isApprox(strained(Vector3d::Constant(2e-3)), 1e-12));
  u(5, 1) += 1e-3;
  EXPECT_LE(symmetry_of(u, region, cubic).size(), 2);
}

}  // namespace
}  // namespace multipole_bc
