#include "host/elasticity.h"

#include <gtest/gtest.h>

#include "diagnostics/failure.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

// The energy is the NIST Interatomic Potentials Repository's, the constants are matscipy's.
TEST(Elasticity, TungstenHasThePublishedFigures) {
  const Host &host = models::tungsten();
  const Matrix6d gigapascals = 160.21766 * Elasticity(host).constants();
  EXPECT_NEAR(host.energy_per_atom(), -8.89999581, 1e-8);
  EXPECT_LT(host.stress.norm(), 1e-7);
  EXPECT_NEAR(gigapascals(0, 0), 523.03, 0.02);
  EXPECT_NEAR(gigapascals(0, 1), 202.18, 0.02);
  EXPECT_NEAR(gigapascals(3, 3), 160.88, 0.02);
}

TEST(Elasticity, FccOfSpringsHasItsClosedForm) {
  const Host host = models::probed(models::fcc(2.0), models::springs({{std::sqrt(2.0), 3.0}}));
  const Matrix6d constants = Elasticity(host).constants();
  EXPECT_NEAR(constants(0, 0), 3.0, 1e-7);
  EXPECT_NEAR(constants(0, 1), 1.5, 1e-7);
  EXPECT_NEAR(constants(5, 5), 1.5, 1e-7);
}

// A shift between the sublattices undoes all that a shear does to the bonds.
TEST(Elasticity, NearestNeighbourSpringsAddNothingToTheRelaxedShearOfDiamond) {
  const auto shear = [](double stiffness) {
    const auto potential =
        models::springs({{std::sqrt(3.0) / 4.0, stiffness}, {std::sqrt(0.5), 0.2}});
    return Elasticity(models::probed(models::zincblende(1.0), potential)).constants()(3, 3);
  };
  EXPECT_NEAR(shear(1.0), 0.4, 1e-7);
  EXPECT_NEAR(shear(5.0), 0.4, 1e-7);
}

TEST(Elasticity, RefusesUnstableSoundAndOpticalModes) {
  const auto soft = models::springs({{std::sqrt(0.75), 1.0}, {1.0, -0.1}});
  EXPECT_THROW(Elasticity(models::probed(models::bcc(1.0), soft)), Failure);
  const auto loose = models::springs({{std::sqrt(3.0) / 4.0, -0.01}, {std::sqrt(0.5), 1.0}});
  EXPECT_THROW(Elasticity(models::probed(models::zincblende(1.0), loose)), Failure);
}

}  // namespace
}  // namespace multipole_bc
