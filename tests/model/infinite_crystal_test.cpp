#include "model/infinite_crystal.h"

#include <gtest/gtest.h>

#include "farfield/windows.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

TEST(InfiniteCrystal, PerfectCrystalHasNoEnergyAndNoSources) {
  auto potential = models::tungsten_potential();
  const Domain domain(models::tungsten(), {Vector3d::Zero(), 4.0}, Communicator::alone());
  Ledger ledger;
  const Predictor predictor(domain, PredictorKind::Multipole, 3, ledger);
  const CrystalState state =
      InfiniteCrystal(domain, potential).evaluate({}, predictor.outermost().zeros(), predictor);
  EXPECT_NEAR(state.formation_energy, 0.0, 1e-9);
  EXPECT_LT(state.forces.cwiseAbs().maxCoeff(), 1e-11);
}

TEST(TailWeights, SumAPowerLawToInfinity) {
  const TailWeights weights(10.0, 16.0, 6);
  double sum = 0.0;
  for (int n = 0; n < 6000; ++n) {
    const double r = 10.0 + 1e-3 * (n + 0.5);
    sum += 1e-3 * weights(r) * std::pow(r, -4);
  }
  EXPECT_NEAR(3e3 * sum, 1.0, 1e-5);
}

}  // namespace
}  // namespace multipole_bc
