#include <gtest/gtest.h>
#include <sys/resource.h>

#include "properties/hop/hop.h"
#include "properties/hop/point_properties.h"
#include "solve/solve.h"
#include "support/expectations.h"
#include "support/memory.h"
#include "support/models.h"
#include "support/toy_metal.h"

// The warnings and errors of the vibrations and the polarisability.
namespace multipole_bc {
namespace {

Settings vibrating() {
  Settings settings;
  settings.wants_vibrations = true;
  settings.masses = {60.0, 60.0};
  return settings;
}

Structure one_solute() { return with_solute_at(toy::cell(3), toy::place(0, 0, 0)); }

// Adds an energy to each bond that has an atom of this type. `extra` gives that energy and its
// slope, from the bond's stretch.
ToyMetal with_extra_on_bonds(ToyMetal metal, int type, const models::Curve &extra) {
  metal.flaw = [=, pairs = PairList()](const Cluster &atoms, Response &response) mutable {
    constexpr double longest = 1.2 * ToyMetal::bond;
    for (const auto &[i, j] : pairs.within(longest, atoms.positions)) {
      const Vector3d bond = atoms.positions[j] - atoms.positions[i];
      if (bond.norm() > longest || (atoms.types[i] != type && atoms.types[j] != type)) continue;
      const Eigen::Vector2d added = extra(bond.norm() - ToyMetal::bond);
      for (const int n : {i, j}) response.energies[n] += 0.5 * added[0];
      response.forces.col(i) += added[1] * bond.normalized();
      response.forces.col(j) -= added[1] * bond.normalized();
    }
  };
  return metal;
}

// The solute's bonds lose this share of their stiffness.
ToyMetal with_loose_solute(double share) {
  ToyMetal metal;
  metal.solute_misfit = 0.0;
  metal.embedding = 0.0;
  const double loss = share * 20.0 * metal.depth / std::pow(ToyMetal::width, 2);
  return with_extra_on_bonds(metal, 2, [loss](double stretch) {
    return Eigen::Vector2d(-0.5 * loss * stretch * stretch, -loss * stretch);
  });
}

// The ripple in the pair energy has a wavelength of 0.003, as the rounding of a table has.
ToyMetal with_ripple(double height) {
  return with_extra_on_bonds({}, 1, [height](double stretch) {
    constexpr double wave = 2.0 * pi / 0.003;
    return Eigen::Vector2d(height * (1.0 - std::cos(wave * stretch)),
                           height * wave * std::sin(wave * stretch));
  });
}

// Each right angle between two bonds gets the energy height * |cos|^power.
ToyMetal with_stiffer_angles(double height, double power) {
  ToyMetal metal;
  metal.flaw = [=, pairs = PairList()](const Cluster &atoms, Response &response) mutable {
    constexpr double longest = 1.2 * ToyMetal::bond, largest_cosine = 0.25;
    std::vector<std::vector<Index>> neighbours(atoms.size());
    for (const auto &[i, j] : pairs.within(longest, atoms.positions)) {
      if ((atoms.positions[j] - atoms.positions[i]).norm() > longest) continue;
      neighbours[i].push_back(j);
      neighbours[j].push_back(i);
    }
    for (Index i = 0; i < atoms.size(); ++i) {
      for (const Index j : neighbours[i]) {
        for (const Index k : neighbours[i]) {
          const Vector3d own = atoms.positions[j] - atoms.positions[i];
          const Vector3d other = (atoms.positions[k] - atoms.positions[i]).normalized();
          const double cosine = own.normalized().dot(other);
          if (std::abs(cosine) > largest_cosine) continue;
          const double share = height * std::pow(std::abs(cosine), power - 2.0) * cosine;
          const Vector3d slope = power * share * (other - cosine * own.normalized()) / own.norm();
          response.energies[i] += 0.5 * share * cosine;
          response.forces.col(i) += slope;
          response.forces.col(j) -= slope;
        }
      }
    }
  };
  return metal;
}

// A dilation changes no angle, so it cannot tell these two potentials apart.
TEST(PropertyDiagnostics, KinkAtABondAngleGetsAWarningUnderAnyTolerance) {
  Settings settings = vibrating();
  settings.entropy_tolerance = 10.0;
  ToyMetal smooth = with_stiffer_angles(0.02, 2.0), kinked = with_stiffer_angles(1.0, 3.0);
  const Vibrations sharp = find_vibrations(solve(toy::vacancy(3), smooth, settings), smooth);
  expect_codes(sharp.diagnostics, {});
  EXPECT_LT(sharp.error.roughness(), 1e-5);
  const Vibrations found = find_vibrations(solve(toy::vacancy(3), kinked, settings), kinked);
  const double change =
      expect_codes(found.diagnostics, {Code::kink_at_bond_angle})["error"].as_number();
  EXPECT_GE(found.fixed_lattice.entropy_error, change);
  // Longer moves stiffen the perfect crystal more than the strained one, which they are set
  // against.
  EXPECT_LT(found.error.move, 0.0);
}

TEST(PropertyDiagnostics, RattlingAtomGetsAWarningAndAWideErrorBar) {
  ToyMetal metal = with_loose_solute(0.99);
  const Vibrations found = find_vibrations(solve(one_solute(), metal, vibrating()), metal);
  const Record values = expect_codes(found.diagnostics, {Code::soft_mode});
  EXPECT_EQ(values["modes"].as_number(), 3.0);
  EXPECT_NEAR(values["curvature"].as_number(), 0.01, 2e-3);
  EXPECT_GT(found.fixed_lattice.entropy_error, 2.0);
}

TEST(PropertyDiagnostics, NoisyTableGetsWarningsAndAnErrorBarThatCoversTheSmoothValue) {
  ToyMetal smooth;
  const Vibrations wanted = find_vibrations(solve(toy::vacancy(3), smooth, vibrating()), smooth);
  ToyMetal noisy = with_ripple(4e-9);
  Settings settings = vibrating();
  settings.entropy_tolerance = 2e-3;
  settings.max_atoms = 5000;
  const SolvedDefect solved = solve(toy::vacancy(3), noisy, settings);
  const Vibrations found = find_vibrations(solved, noisy);
  expect_codes(found.diagnostics, {Code::noisy_hessian});
  EXPECT_NEAR(found.fixed_lattice.entropy, wanted.fixed_lattice.entropy,
              2.0 * found.fixed_lattice.entropy_error);
  EXPECT_LT(found.fixed_lattice.entropy_error, 0.1);
}

TEST(PropertyDiagnostics, NoisyTableMakesThePolarisabilityUncertain) {
  ToyMetal smooth, noisy = with_ripple(2e-8);
  const Polarizability found = find_polarizability(solve(toy::vacancy(3), noisy), noisy);
  expect_codes(found.diagnostics, {Code::polarizability_uncertain});
  const Matrix6d wanted = find_polarizability(solve(toy::vacancy(3), smooth), smooth).tensor;
  EXPECT_LT(largest_entry(found.tensor - wanted), 2.0 * found.error);
}

TEST(PropertyDiagnostics, MaxatomsStopsTheHessianAndItsAdviceHolds) {
  ToyMetal metal;
  Settings settings = vibrating();
  settings.entropy_tolerance = 1e-3;
  SolvedDefect solved = solve(toy::vacancy(3), metal, settings);
  solved.settings.max_atoms = 1.0;
  const Vibrations capped = find_vibrations(solved, metal);
  settings.max_atoms =
      expect_codes(capped.diagnostics, {Code::entropy_tolerance_missed})["maxatoms"].as_number();
  const Vibrations grown = find_vibrations(solve(toy::vacancy(3), metal, settings), metal);
  expect_codes(grown.diagnostics, {});
  EXPECT_LE(grown.fixed_lattice.entropy_error, settings.entropy_tolerance);
  EXPECT_NEAR(capped.fixed_lattice.entropy, grown.fixed_lattice.entropy,
              2.0 * capped.fixed_lattice.entropy_error);
}

TEST(PropertyDiagnostics, SaddleLineAndMissingMassAreRefused) {
  ToyMetal metal;
  Settings settings = vibrating();
  settings.stability = StabilityMode::Ignore;
  const SolvedDefect saddle = solve(toy::split_vacancy(3), metal, settings);
  EXPECT_EQ(
      expect_failure(Code::entropy_of_saddle, [&] { find_vibrations(saddle, metal); })["modes"]
          .as_number(),
      1.0);
  EXPECT_EQ(report_vibrations(saddle, metal).error.value().code, Code::entropy_of_saddle);

  settings.masses.pop_back();
  expect_failure(Code::mass_needed,
                 [&] { find_vibrations(solve(one_solute(), metal, settings), metal); });
  expect_failure(Code::property_of_line, [&] { solve(toy::sheet(12, 7), metal, settings); });
  settings.line = 2;
  expect_failure(Code::property_of_line, [&] { solve(toy::vacancy(3), metal, settings); });
}

TEST(PropertyDiagnostics, HessianBeyondTheMemoryIsRefused) {
  ToyMetal metal;
  const SolvedDefect solved = solve(toy::vacancy(3), metal, vibrating());
  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  rlimit tight = before;
  tight.rlim_cur = std::min<rlim_t>(before.rlim_cur, rlim_t{1} << 46);
  ASSERT_EQ(setrlimit(RLIMIT_AS, &tight), 0);
  tight.rlim_cur -= static_cast<rlim_t>(FreeMemory::now().in_process - 1e7);
  setrlimit(RLIMIT_AS, &tight);
  const PropertyReport report = report_vibrations(solved, metal);
  setrlimit(RLIMIT_AS, &before);
  EXPECT_EQ(report.error.value().code, Code::hessian_exceeds_memory);
}

TEST(PropertyDiagnostics, InterruptionLeavesThePropertyOut) {
  struct Late : GrowthMonitor {
    bool is_interrupted() override { return true; }
  } monitor;
  ToyMetal metal;
  Settings settings = vibrating();
  settings.wants_polarizability = true;
  SolvedDefect solved = solve(toy::vacancy(3), metal, settings);
  const std::vector<PropertyReport> reports = properties_after_solve(
      solved, {metal, Communicator::alone(), Timers::switched_off(), monitor});
  for (const std::size_t n : {1, 2}) {
    EXPECT_EQ(expect_codes(reports.at(n).diagnostics, {Code::property_left_out})["cause"].as_text(),
              "interrupted");
    EXPECT_TRUE(reports[n].record.entries().empty() && !reports[n].error);
  }
}

TEST(PropertyDiagnostics, HopThatEndsOnASaddleHasNoReverseFrequency) {
  ToyMetal metal;
  Hop hop;
  hop.solved = solve(toy::vacancy(3), metal, vibrating());
  hop.start.solved = std::make_shared<const SolvedDefect>(hop.solved);
  hop.saddle.solved = hop.end.solved =
      std::make_shared<const SolvedDefect>(solve(toy::split_vacancy(3), metal, vibrating()));
  add_properties_of_points(hop, metal);
  EXPECT_EQ(expect_codes(hop.diagnostics, {Code::no_attempt_frequency})["point"].as_text(), "end");
  EXPECT_TRUE(hop.attempt_frequency() && !hop.reverse_attempt_frequency() && !hop.error);
}

}  // namespace
}  // namespace multipole_bc
