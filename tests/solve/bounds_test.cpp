#include <gtest/gtest.h>

#include "solve/solve.h"
#include "support/dislocations.h"
#include "support/expectations.h"
#include "support/models.h"
#include "support/toy_metal.h"

// No phase of a solve may outgrow maxatoms, or go on after the monitor has stopped it.
namespace multipole_bc {
namespace {

TEST(Bounds, InsertionIsRefusedBeforeItBegins) {
  auto tungsten = models::tungsten_potential();
  const auto expect_refusal = [&](Code code, double burgers_vectors) {
    Settings settings = tungsten_screw::inserted();
    settings.burgers.value() *= burgers_vectors;
    settings.max_atoms = 500.0;
    expect_failure(code, [&] { solve(tungsten_screw::cell(), tungsten, settings); });
  };
  expect_refusal(Code::burgers_too_long, 100.0);
  expect_refusal(Code::burgers_too_long, 1e30);
  expect_refusal(Code::maxatoms_too_few, 4.0);
}

TEST(Bounds, InsertionEndsWhenTheMonitorSaysSo) {
  struct Deadline : GrowthMonitor {
    bool is_interrupted() override { return steps >= 3; }
    void end_step(double, double) override { ++steps; }
    int steps = 0;
  } monitor;
  auto tungsten = models::tungsten_potential();
  tungsten.shortcut = Shortcut::Images;
  const SolvedDefect solved =
      solve(tungsten_screw::cell(), tungsten_screw::inserted(),
            {tungsten, Communicator::alone(), Timers::switched_off(), monitor});
  expect_among(solved.diagnostics, Code::crystal_interrupted);
  EXPECT_EQ(monitor.steps, 3);
}

TEST(Bounds, HostWithAnEndlessCutoffIsNotProbed) {
  ToyMetal metal;
  metal.stated_cutoff = 200.0;
  metal.flaw = [](const Cluster &, Response &) { ADD_FAILURE() << "The potential was called."; };
  expect_failure(Code::probe_exceeds_maxatoms, [&] { solve(toy::vacancy(3), metal); });
}

TEST(Bounds, CheckOfStabilityShowsItsStepsAndObeysMaxatoms) {
  struct Watch : GrowthMonitor {
    void go_on_with(Phase search) override { is_checking = search == Phase::Stability; }
    bool is_checking = false;
  } monitor;
  const auto largest_cluster = [&](const std::optional<double> &max_atoms) {
    ToyMetal metal;
    Index largest = 0;
    monitor.is_checking = false;
    metal.flaw = [&](const Cluster &atoms, Response &) {
      if (monitor.is_checking) largest = std::max(largest, atoms.size());
    };
    Settings settings;
    settings.max_atoms = max_atoms;
    settings.placement.radius = 5.0;
    const SolvedDefect solved = solve(
        toy::vacancy(3), settings, {metal, Communicator::alone(), Timers::switched_off(), monitor});
    EXPECT_EQ(solved.stability.unstable_modes, 0);
    return largest;
  };
  EXPECT_GT(largest_cluster({}), 800);
  const Index limited = largest_cluster(800.0);
  EXPECT_GT(limited, 0);
  EXPECT_LE(limited, 800);
}

}  // namespace
}  // namespace multipole_bc
