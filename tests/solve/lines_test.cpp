#include <gtest/gtest.h>

#include "solve/result_record.h"
#include "solve/solve.h"
#include "support/dislocations.h"
#include "support/expectations.h"
#include "support/models.h"
#include "support/plain_cell.h"
#include "support/stub_engine.h"
#include "support/toy_metal.h"

namespace multipole_bc {
namespace {

// The second derivative of a perfect cell's energy per volume, as it is sheared along z.
double shear_modulus_of(const Structure &cell, ForceField &potential) {
  constexpr double shear = 1e-4;
  Matrix3d deformation = Matrix3d::Identity();
  deformation(2, 1) = shear;
  const double rise =
      plain::energy_of(deformed(cell, deformation), potential) - plain::energy_of(cell, potential);
  return 2.0 * rise / (shear * shear * cell.box.volume());
}

TEST(Lines, ScrewHasOneCoreEnergyAtAnyRadiusAndFromAnyStart) {
  auto tungsten = models::tungsten_potential();
  const double b = tungsten_screw::burgers();
  const double shear_modulus = shear_modulus_of(tungsten_screw::cell(), tungsten);
  tungsten.shortcut = Shortcut::Images;

  Settings settings = tungsten_screw::inserted();
  settings.placement.radius = 20.0;
  const SolvedDefect small = solve(tungsten_screw::cell(), tungsten, settings);
  expect_codes(small.diagnostics, {});
  EXPECT_EQ(small.stability.unstable_modes, 0);
  const Record record = record_of(small);
  // This tungsten is isotropic to 0.3%, which changes the prelog only to second order.
  EXPECT_NEAR(record["line.prelog"].as_number() / (shear_modulus * b * b / (4.0 * pi)), 1.0, 1e-4);
  EXPECT_NEAR(record["line.core_radius"].as_number(), b, 1e-9);
  // The core has a threefold axis, so it stays in the middle of its triangle.
  EXPECT_LT(distance_between(record["line.position"].as_vector(), tungsten_screw::easy_core()),
            1e-3);

  Settings given;
  given.line = 2;
  given.placement.radius = 40.0;
  given.stability = StabilityMode::Ignore;
  const SolvedDefect large =
      solve(tungsten_screw::cylinder(24.0, {tungsten_screw::easy_core()}), tungsten, given);
  EXPECT_LT(distance_between(record_of(large)["line.burgers"].as_vector(), *settings.burgers),
            1e-6);
  const double error = small.result().error.total();
  EXPECT_LT(error, 1e-3);
  EXPECT_LT(large.result().error.from_radius(), 0.25 * error);
  EXPECT_NEAR(large.result().formation_energy, small.result().formation_energy, error);
}

// The line of a Lomer dislocation and its Burgers vector lie along twofold axes. Anisotropic
// elasticity then has a closed form for the energy factor.
TEST(Lines, EdgeHasThePrelogOfAnisotropicElasticity) {
  ToyMetal metal;
  constexpr double b = ToyMetal::bond;
  Matrix3d axes;  // Its x is [1 1 0], and its y is [0 0 1].
  axes << M_SQRT1_2, M_SQRT1_2, 0.0, 0.0, 0.0, 1.0, M_SQRT1_2, -M_SQRT1_2, 0.0;
  const Crystal crystal(axes * models::fcc(ToyMetal::cube).cell(), {Vector3d::Zero()}, {1});
  const Matrix3d edges = Vector3d(5.0 * b, 4.0 * ToyMetal::cube, b).asDiagonal();
  Settings settings;
  settings.line = 2;
  settings.burgers = Vector3d(b, 0.0, 0.0);
  settings.placement = {Vector3d(0.25 * b, 0.25 * ToyMetal::cube, 0.0), 30.0};
  settings.stability = StabilityMode::Ignore;
  const SolvedDefect edge =
      solve(structure_of(cell_of(crystal, edges), periodic_box(edges)), metal, settings);

  const auto [c11, c12, c44] = metal.elastic_constants();
  const double mean = std::sqrt(c11 * (0.5 * (c11 + c12) + c44));  // That of Cxxxx and Cyyyy.
  const double factor =
      (mean + c12) * std::sqrt(c44 * (mean - c12) / (c11 * (mean + c12 + 2.0 * c44)));
  EXPECT_NEAR(edge.result().dislocation.value().prelog, factor * b * b / (4.0 * pi), 1e-6);
}

// The images of a line, or of a point in a plane, act as the inverse square of their distance.
void expect_limit_of_cells(const std::function<Structure(int)> &cell_of_size, ToyMetal &metal,
                           Settings settings) {
  const double length = settings.line ? cell_of_size(1).box.edges(2, 2) : 1.0;
  const std::array<int, 3> sizes = {6, 9, 12};
  std::array<double, 3> energies{};
  for (int n = 0; n < 3; ++n) {
    const Structure cell = plain::relaxed(cell_of_size(sizes[n]), metal);
    const double perfect = double(cell.size()) * metal.energy_per_atom();
    energies[n] = (plain::energy_of(cell, metal) - perfect) / length;
  }
  const double limit = plain::limit_of(sizes, energies, 2);
  settings.tolerance = 1e-6;
  ASSERT_GT(std::abs(energies.back() - limit), 10.0 * *settings.tolerance);
  const SolvedDefect solved = solve(cell_of_size(4), metal, settings);
  expect_codes(solved.diagnostics, {});
  EXPECT_NEAR(solved.result().formation_energy, limit, *settings.tolerance);
  EXPECT_FALSE(solved.result().dislocation);
  EXPECT_TRUE(record_of(solved)["second_moment"].is_null());
}

TEST(Lines, RowOfSolutesIsTheLimitOfPeriodicCells) {
  ToyMetal metal;
  Settings settings;
  settings.line = 2;
  const auto row = [](int size) { return with_solute_at(toy::cell(size, size, 1), {0, 0, 0}); };
  expect_limit_of_cells(row, metal, settings);
}

TEST(Lines, SoluteInAPlaneIsTheLimitOfPeriodicCells) {
  ToyMetal metal;
  metal.neighbours = 6.0;
  const auto sheet = [](int size) { return with_solute_at(toy::sheet(2 * size, size), {0, 0, 0}); };
  expect_limit_of_cells(sheet, metal, {});
}

}  // namespace
}  // namespace multipole_bc
