#include <gtest/gtest.h>

#include "solve/solve.h"
#include "support/toy_metal.h"

namespace multipole_bc {
namespace {

// Each atom of the defective crystal has a tiny energy too much, so the sum has no limit. The
// forces are right, and no probe of the potential can tell.
TEST(SmallerBall, ShowsADriftThatNoOtherPartOfTheErrorKnows) {
  ToyMetal metal;
  const auto result_at = [&](double radius) {
    Settings settings;
    settings.stability = StabilityMode::Ignore;
    settings.placement.radius = radius;
    return solve(with_solute_at(toy::cell(3), Vector3d::Zero()), metal, settings).result();
  };
  const double sound_error = result_at(12.0).error.total();
  metal.flaw = [](const Cluster &atoms, Response &response) {
    const bool has_solute = std::count(atoms.types.begin(), atoms.types.end(), 2) > 0;
    if (has_solute) response.energies.array() += 1e-8;
  };
  const Result smaller = result_at(10.0), larger = result_at(12.0);
  const double drift = larger.formation_energy - smaller.formation_energy;
  EXPECT_GT(drift, 30.0 * sound_error);
  EXPECT_GT(larger.error.total(), drift);
  EXPECT_LT(larger.error.total(), 3.0 * drift);
}

}  // namespace
}  // namespace multipole_bc
