#include <gtest/gtest.h>

#include "farfield/core_links.h"
#include "farfield/windows.h"
#include "kinds/kinds.h"
#include "model/assessment.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

// A shift is no defect, but takes the whole way through the evaluation.
TEST(InfiniteCrystal, ShiftedAtomCostsItsStiffness) {
  auto potential = models::tungsten_potential();
  Timers timers;
  const Model model(defect_kind(medium_of(models::tungsten())), {}, {Vector3d::Zero(), 4.0}, {},
                    Communicator::alone(), timers);
  State state{model.domain().coupled.zeros(), {}, {}};
  const double shift = 1e-3;
  state.u(model.domain().coupled.number({}), 0) = shift;
  const ExtraAtomLinks links(state.extras, model.domain().free);
  const Assessment sums = model.kind().sum_to_infinity(model, state, links, potential).assessment;
  const double stiffness = model.host().force_constants.stiffness();
  EXPECT_NEAR(sums.result.formation_energy, 0.5 * stiffness * shift * shift, 1e-9);
  EXPECT_LT(largest_entry(sums.sources), 1e-2 * stiffness * shift);
}

TEST(InfiniteCrystal, RoundOffGrowsWithTheAtoms) {
  Timers timers;
  const auto kind = defect_kind(medium_of(models::tungsten()));
  const auto round_off = [&](double radius) {
    return Model(kind, {}, {Vector3d::Zero(), radius}, {}, Communicator::alone(), timers)
        .round_off();
  };
  EXPECT_LT(round_off(20.0), 1.2 * kind->host().round_off());
  // Measured: the paper's domain differs by this from a ball of 61 Angstrom.
  EXPECT_GT(round_off(314.339), 1.6e-7);
  EXPECT_LT(round_off(314.339), 1e-6);
}

TEST(TailWeights, SumAPowerLawToInfinity) {
  const TailWeights weights(10.0, 16.0, {6});
  double sum = 0.0;
  for (int n = 0; n < 6000; ++n) {
    const double r = 10.0 + 1e-3 * (n + 0.5);
    sum += 1e-3 * weights(r) * std::pow(r, -4);
  }
  EXPECT_NEAR(3e3 * sum, 1.0, 1e-5);
}

}  // namespace
}  // namespace multipole_bc
