#include "lattice/irreducible_parts.h"

#include <gtest/gtest.h>

#include "support/models.h"

namespace multipole_bc {
namespace {

std::vector<int> copies_in(const PointGroup &group) {
  std::vector<int> copies;
  double whole = 0.0;
  for (const IrreduciblePart &part : irreducible_parts(group)) {
    copies.push_back(part.copies);
    whole += part.copies * part.fraction;
  }
  EXPECT_NEAR(whole, 1.0, 1e-9);
  std::sort(copies.begin(), copies.end());
  return copies;
}

PointGroup group_of_site(const Crystal &crystal) {
  return symmetry_of({}, crystal, crystal.basis().front());
}

TEST(IrreducibleParts, HaveTheDimensionsOfTheCharacterTables) {
  using Copies = std::vector<int>;
  const PointGroup cubic = group_of_site(models::fcc(1.0));
  EXPECT_EQ(copies_in(cubic), Copies({1, 1, 1, 1, 2, 2, 3, 3, 3, 3}));
  EXPECT_EQ(copies_in(group_of_site(models::zincblende(1.0))), Copies({1, 1, 2, 3, 3}));
  EXPECT_EQ(copies_in(group_of_site(models::hcp(1.0))), Copies({1, 1, 1, 1, 2, 2}));
  // A threefold axis alone has a pair of complex representations, which make one real block.
  const PointGroup threefold = subgroup(cubic, [](const Operation &one) {
    return one.rotation.determinant() > 0.0 &&
           (one.rotation * Vector3d::Ones()).isApprox(Vector3d::Ones());
  });
  ASSERT_EQ(threefold.size(), 3U);
  EXPECT_EQ(copies_in(threefold), Copies({1, 1}));
}

}  // namespace
}  // namespace multipole_bc
