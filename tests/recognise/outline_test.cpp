#include "recognise/outline.h"

#include <gtest/gtest.h>

#include "support/models.h"

namespace multipole_bc {
namespace {

// Of extra atoms along x, in a cube of 20 lattice constants with a cut-off of 1.5.
Outline outline_of(const std::vector<double> &places) {
  Defect defect;
  for (const double x : places) defect.extras.push_back({{x, 0.5, 0.0}, 1});
  const Axes all{true, true, true};
  return {defect,
          ReferenceCrystal(models::bcc(1.0)),
          {{Vector3d::Zero(), 20.0 * Matrix3d::Identity(), all}, all},
          1.5};
}

TEST(Outline, JoinsADefectAcrossTheBoundary) {
  const Outline outline = outline_of({18.0, 1.0, 19.0, 0.0, 17.0});
  EXPECT_EQ(outline.pieces, 1);
  EXPECT_FALSE(outline.joins_its_image);
  EXPECT_NEAR(outline.centre.x(), 19.0, 1e-12);
  EXPECT_NEAR(outline.extent, 2.0, 1e-12);
}

TEST(Outline, CountsPiecesThatAreTwoCutOffsApart) {
  EXPECT_EQ(outline_of({0.0, 2.9, 5.8}).pieces, 1);
  EXPECT_EQ(outline_of({0.0, 3.1, 4.0, 7.1}).pieces, 3);
}

TEST(Outline, SeesARowThatClosesOnItself) {
  std::vector<double> row{0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0};
  EXPECT_FALSE(outline_of(row).joins_its_image);
  row.push_back(18.0);
  EXPECT_TRUE(outline_of(row).joins_its_image);
}

}  // namespace
}  // namespace multipole_bc
