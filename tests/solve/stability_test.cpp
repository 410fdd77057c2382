#include <gtest/gtest.h>

#include "solve/result_record.h"
#include "solve/solve.h"
#include "support/expectations.h"
#include "support/plain_cell.h"
#include "support/toy_metal.h"

namespace multipole_bc {
namespace {

TEST(Stability, EscapeFromASymmetricSaddleFallsAsFarAsInPeriodicCells) {
  ToyMetal metal;
  const Vector3d middle = toy::place(0.25, 0.25, 0);
  const std::array<int, 3> sizes = {4, 5, 6};
  std::array<double, 3> falls{};
  for (int n = 0; n < 3; ++n) {
    const Structure start = toy::split_vacancy(sizes[n]);
    const plain::Drag drag{atom_at(start, middle), middle.normalized()};
    const Structure top = plain::relaxed(start, metal, drag);
    const Structure bottom = plain::relaxed(with_atom_moved(top, middle, 1.1 * middle), metal);
    falls[n] = plain::energy_of(top, metal) - plain::energy_of(bottom, metal);
  }

  Settings settings;
  const SolvedDefect saddle = solve(toy::split_vacancy(3), metal, settings);
  EXPECT_EQ(saddle.stability.unstable_modes, 1);
  EXPECT_EQ(expect_codes(saddle.diagnostics, {Code::saddle})["modes"].as_number(), 1.0);
  EXPECT_TRUE(record_of(saddle)["escape"].is_null());

  settings.stability = StabilityMode::Escape;
  const SolvedDefect escaped = solve(toy::split_vacancy(3), metal, settings);
  const Record record = record_of(escaped);
  expect_codes(escaped.diagnostics, {});
  EXPECT_EQ(record["unstable_modes"].as_number(), 0.0);
  EXPECT_EQ(record["escape.unstable_modes"].as_number(), 1.0);
  EXPECT_NEAR(record["escape.fall"].as_number(), plain::limit_of(sizes, falls, 3), 1e-4);
  EXPECT_NEAR(record["escape.fall"].as_number(),
              saddle.result().formation_energy - escaped.result().formation_energy, 1e-9);
  EXPECT_EQ(record["defect.vacant_sites"].items().size(), 1U);
  EXPECT_EQ(record["defect.extra_atoms"].items().size(), 0U);

  settings.stability = StabilityMode::Ignore;
  const SolvedDefect unchecked = solve(toy::split_vacancy(3), metal, settings);
  expect_codes(unchecked.diagnostics, {});
  EXPECT_TRUE(record_of(unchecked)["unstable_modes"].is_null());
  EXPECT_EQ(unchecked.result().formation_energy, saddle.result().formation_energy);
}

// A solute's bonds are stretched beyond their point of inflection, so it is on a top in all three
// directions. Cubic symmetry makes those modes equal.
TEST(Stability, EqualModesAreAllCounted) {
  ToyMetal metal;
  metal.solute_misfit = 0.6;
  const Vector3d site = toy::place(0, 0, 0);
  const Structure cell = with_solute_at(toy::cell(3), site);
  const Structure top = plain::relaxed(cell, metal);
  const Structure beside = with_atom_moved(top, site, {0.01, 0.0, 0.0});
  ASSERT_LT(plain::energy_of(beside, metal), plain::energy_of(top, metal));
  const SolvedDefect solved = solve(cell, metal);
  EXPECT_EQ(expect_codes(solved.diagnostics, {Code::saddle})["modes"].as_number(), 3.0);
}

}  // namespace
}  // namespace multipole_bc
