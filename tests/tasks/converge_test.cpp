#include "tasks/converge.h"

#include <gtest/gtest.h>

#include "kinds/kinds.h"
#include "support/models.h"
#include "support/ranks.h"

namespace multipole_bc {
namespace {

auto grown(const Defect &defect, const Settings &settings, GrowthMonitor &monitor,
           const Communicator &ranks = Communicator::alone()) {
  thread_local Timers timers;
  auto potential = models::tungsten_potential();
  const auto kind = defect_kind(medium_of(models::tungsten()));
  return converge(kind, seed_with_sources({*kind, defect, {}, ranks}, {}), {}, settings,
                  {potential, ranks, timers, monitor});
}

const Defect divacancy{{Site{}, Site{{1, 0, 0}}}, {}, {}};

TEST(Converge, GrowsUntilTheToleranceIsMetOnAnyNumberOfRanks) {
  Settings settings;
  settings.is_method_given = true;
  settings.tolerance = 5e-7;
  on_ranks(3, [&](const Communicator &ranks) {
    GrowthMonitor monitor;
    const auto [best, growth] = grown(divacancy, settings, monitor, ranks);
    EXPECT_EQ(growth.shortfall, Shortfall::None);
    EXPECT_EQ(growth.stages.size(), 2);
    EXPECT_LT(best->result().error.total(), 5e-7);
    EXPECT_NEAR(best->result().formation_energy, models::divacancy_energy, 5e-7);
  });
}

TEST(Converge, StopsAtMaxAtomsWithAnHonestError) {
  Settings settings;
  settings.method.order = 0;
  settings.is_method_given = true;
  settings.tolerance = 1e-6;
  settings.max_atoms = 4000.0;
  GrowthMonitor monitor;
  const auto [best, growth] = grown(divacancy, settings, monitor);
  EXPECT_EQ(growth.shortfall, Shortfall::MaxAtoms);
  EXPECT_NEAR(best->model.atoms_in(best->model.domain().coupled), 3950.0, 50.0);
  const double error = best->result().formation_energy - models::divacancy_energy;
  EXPECT_NEAR(best->result().error.total() / error, 1.5, 0.5);
}

TEST(Converge, DoesNotSetOutForACrystalBeyondTheMemory) {
  Settings settings;
  settings.method.order = 0;
  settings.is_method_given = true;
  settings.tolerance = 1e-9;
  settings.max_atoms = 1e15;
  Defect crack;
  for (int n = -1; n <= 1; ++n) crack.vacant.push_back({{0, n, n}});
  crack.extras.push_back({models::tungsten_lattice_constant * Vector3d(0.25, 1.25, 0.25), 1});
  GrowthMonitor monitor;
  const Growth growth = grown(crack, settings, monitor).second;
  EXPECT_EQ(growth.shortfall, Shortfall::Memory);
  EXPECT_EQ(growth.stages.size(), 1);
}

TEST(Converge, StopsWhenItIsInterrupted) {
  struct Impatient : GrowthMonitor {
    bool is_interrupted() override { return steps == 2; }
    void end_step(double, double) override { ++steps; }
    int steps = 0;
  } monitor;
  const auto [best, growth] = grown(divacancy, {}, monitor);
  EXPECT_EQ(growth.shortfall, Shortfall::Interrupted);
  const double error = best->result().formation_energy - models::divacancy_energy;
  EXPECT_GT(error, 1e-5);
  EXPECT_GT(best->result().error.total(), 0.5 * error);
}

}  // namespace
}  // namespace multipole_bc
