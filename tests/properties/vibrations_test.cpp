#include "properties/vibrations/vibrations.h"

#include <gtest/gtest.h>

#include "properties/hop/hop.h"
#include "properties/outputs.h"
#include "properties/polarizability/polarizability.h"
#include "solve/solve.h"
#include "support/expectations.h"
#include "support/plain_cell.h"
#include "support/ranks.h"
#include "support/toy_metal.h"

// The vibrations and the polarisability of the toy metal, against plain periodic cells.
namespace multipole_bc {
namespace {

const Units metal_units;
const double hbar = metal_units.planck / (2.0 * pi);
constexpr double host_mass = 60.0;

Settings with_masses(double of_solute = host_mass) {
  Settings settings;
  settings.masses = {host_mass, of_solute};
  settings.wants_vibrations = true;
  return settings;
}

Structure toy_solute(int cubes) { return with_solute_at(toy::cell(cubes), toy::place(0, 0, 0)); }

// Returns the angular frequencies of a cell. That of an unstable mode is negative.
Eigen::ArrayXd frequencies_of(const Structure &cell, ToyMetal &metal,
                              double solute_mass = host_mass) {
  const Eigen::ArrayXd squares = plain::squared_frequencies(
      cell, metal,
      {host_mass * metal_units.mass_to_energy, solute_mass * metal_units.mass_to_energy});
  return squares.sign() * squares.abs().sqrt();
}

// Returns the line in 1 / N through the values for cells of three and of four cubes.
template <class InCell>
Eigen::ArrayXd dilute_limit(InCell in_cell) {
  const Eigen::ArrayXd small = in_cell(3), large = in_cell(4);
  return large + (large - small) * 27.0 / (64.0 - 27.0);
}

// Returns the entropy, the zero-point energy, and the quantum free energy at 100 K.
Eigen::Array3d sums_over(const Eigen::ArrayXd &frequencies) {
  const double thermal = 100.0 * metal_units.boltzmann;
  return {-frequencies.log().sum(), 0.5 * hbar * frequencies.sum(),
          thermal * (2.0 * (0.5 * hbar / thermal * frequencies).sinh()).log().sum()};
}

TEST(Vibrations, VacancyAndItsHopHaveTheLimitsOfPeriodicCells) {
  ToyMetal metal;
  const Eigen::ArrayXd limits = dilute_limit([&](int cubes) {
    const Eigen::ArrayXd perfect = frequencies_of(toy::cell(cubes), metal);
    const Eigen::ArrayXd low = frequencies_of(plain::relaxed(toy::vacancy(cubes), metal), metal);
    const Eigen::ArrayXd top =
        frequencies_of(plain::relaxed(toy::split_vacancy(cubes), metal), metal);
    Eigen::ArrayXd values(6);
    values << sums_over(low) - sums_over(perfect) * double(low.size()) / double(perfect.size()),
        (sums_over(top.tail(top.size() - 1)) - sums_over(low)).head(2), -top[0];
    return values;
  });

  const Structure cell = toy::vacancy(3);
  const SolvedDefect solved = solve(cell, metal, with_masses());
  const Vibrations found = find_vibrations(solved, metal);
  expect_codes(found.diagnostics, {});
  const HarmonicSums &fixed = found.fixed_lattice;
  EXPECT_LT(fixed.entropy_error, 0.01);
  EXPECT_NEAR(fixed.entropy, limits[0], 0.01);
  EXPECT_NEAR(fixed.zero_point_energy, limits[1], 1e-4);
  EXPECT_NEAR(
      fixed.quantum_correction(100.0, metal_units) - 100.0 * metal_units.boltzmann * fixed.entropy,
      limits[2], 1e-4);
  EXPECT_TRUE(found.local_frequencies.empty());

  const Hop hop = find_hop(
      solved, {cell, {{atom_at(cell, toy::place(0.5, 0.5, 0)), toy::place(0, 0, 0)}}}, metal);
  expect_codes(hop.diagnostics, {});
  const AttemptFrequency attempt = hop.attempt_frequency().value();
  EXPECT_NEAR(std::log(2.0 * pi * attempt.fixed_lattice), limits[3], 0.01);
  EXPECT_LT(attempt.error, 0.01 * attempt.fixed_lattice);
  const Vibrations &saddle = hop.saddle.vibrations.value();
  EXPECT_NEAR(saddle.fixed_lattice.zero_point_energy - fixed.zero_point_energy, limits[4], 1e-4);
  EXPECT_NEAR(2.0 * pi * saddle.imaginary_frequency / limits[5], 1.0, 2e-3);
  EXPECT_EQ(hop.steps.at(0).reverse_attempt_frequency().value().fixed_lattice,
            attempt.fixed_lattice);
  const Record record = report_of(hop, 0.0).record;
  EXPECT_EQ(value_of_output(28, record), attempt.fixed_lattice);
  EXPECT_EQ(value_of_output(30, record), attempt.zero_pressure);
}

TEST(Vibrations, HostsSlopeIsThatOfADilatedCell) {
  ToyMetal metal;
  const auto entropy_at = [&](double strain) {
    return sums_over(
        frequencies_of(deformed(toy::cell(3), (1.0 + strain) * Matrix3d::Identity()), metal))[0];
  };
  const double volume = std::pow(3.0 * ToyMetal::cube, 3) * 107.0 / 108.0;
  const double slope = (entropy_at(1e-3) - entropy_at(-1e-3)) / (6e-3 * volume);
  const SolvedDefect solved = solve(toy_solute(3), metal, with_masses());
  const Vibrations found = find_vibrations(solved, metal);
  const double change = slope * solved.result().relaxation_volume.trace();
  ASSERT_GT(std::abs(change), 0.5);
  EXPECT_NEAR((found.zero_pressure.entropy - found.fixed_lattice.entropy) / change, 1.0, 3e-3);
}

// The volume that a dipole takes at a held pressure follows from the true bulk modulus.
TEST(Vibrations, CompressedHostKeepsItsPressure) {
  ToyMetal metal;
  const auto scaled = [](const Structure &cell, double factor) {
    return deformed(cell, factor * Matrix3d::Identity());
  };
  const auto pressure_of = [&](const Structure &cell) {
    return plain::dipole_of(plain::relaxed(cell, metal), metal, 0, 0) /
           cell.box.edges.determinant();
  };
  constexpr double squeeze = 0.97, strain = 1e-3;
  const double of_host = pressure_of(scaled(toy::cell(3), squeeze));
  const double bulk_modulus = (pressure_of(scaled(toy::cell(3), squeeze * (1.0 - strain))) -
                               pressure_of(scaled(toy::cell(3), squeeze * (1.0 + strain)))) /
                              (6.0 * strain);
  ASSERT_GT(of_host, 0.05 * bulk_modulus);
  const SolvedDefect solved = solve(scaled(toy_solute(3), squeeze), metal, with_masses());
  const Vibrations found = find_vibrations(solved, metal);
  const double volume = solved.result().multipoles.dipole(0, 0) / bulk_modulus;
  const double change = found.zero_pressure.entropy - found.fixed_lattice.entropy;
  EXPECT_NEAR(change / (found.host_entropy_by_strain(0, 0) * volume), 1.0, 1e-3);
}

TEST(Vibrations, LightIsotopeHasTheEntropyOfItsMassAndALocalMode) {
  ToyMetal metal;
  metal.solute_misfit = 0.0;
  constexpr double mass = 6.0;
  const Vibrations found = find_vibrations(solve(toy_solute(3), metal, with_masses(mass)), metal);
  EXPECT_NEAR(found.fixed_lattice.entropy, 1.5 * std::log(mass / host_mass), 1e-6);
  EXPECT_NEAR(found.zero_pressure.entropy, found.fixed_lattice.entropy, 1e-6);
  const Eigen::ArrayXd light = frequencies_of(toy_solute(3), metal, mass);
  ASSERT_EQ(found.local_frequencies.size(), 3U);
  for (const double frequency : found.local_frequencies)
    EXPECT_NEAR(2.0 * pi * frequency / light.maxCoeff(), 1.0, 1e-4);
  EXPECT_NEAR(found.fixed_lattice.zero_point_energy,
              sums_over(light)[1] - sums_over(frequencies_of(toy::cell(3), metal))[1], 1e-4);
}

// The shear leaves no symmetry, and is too small to change the entropy.
TEST(Vibrations, NeitherSymmetryNorRanksChangeTheResult) {
  ToyMetal metal;
  const Structure pair = without_atom_at(toy_solute(3), toy::place(0.5, 0.5, 0));
  const Settings settings = with_masses(20.0);
  // The smallest Hessian will do.
  const auto vibrations_of = [&](const Structure &atoms, const Resources &resources) {
    SolvedDefect solved = solve(atoms, settings, resources);
    solved.settings.max_atoms = 1.0;
    return find_vibrations(solved, resources);
  };
  const Vibrations plain = vibrations_of(pair, metal);
  const auto expect_same = [&](const Vibrations &other, double share) {
    EXPECT_NEAR(other.fixed_lattice.entropy, plain.fixed_lattice.entropy, share);
    EXPECT_NEAR(other.fixed_lattice.zero_point_energy, plain.fixed_lattice.zero_point_energy,
                0.01 * share);
    ASSERT_EQ(other.local_frequencies.size(), plain.local_frequencies.size());
    EXPECT_NEAR(other.local_frequencies.at(0), plain.local_frequencies.at(0), 10.0 * share);
  };
  on_ranks(3, [&](const Communicator &ranks) {
    ToyMetal own;
    expect_same(vibrations_of(share_of(pair, ranks), {own, ranks}), 1e-5);
  });
  Matrix3d shear;
  shear << 1.0, 2e-5, 5e-5, 2e-5, 1.0, -3e-5, 5e-5, -3e-5, 1.0;
  expect_same(vibrations_of(deformed(pair, shear), metal), 1e-3);
}

// Returns minus the second difference of a defect's energy in a cell, along this strain.
double polarizability_in(const Structure &cell, int cubes, const Matrix3d &strain,
                         ToyMetal &metal) {
  constexpr double step = 1e-3;
  double sum = 0.0;
  for (const double sign : {-1.0, 0.0, 1.0}) {
    const Matrix3d deformation = Matrix3d::Identity() + sign * step * strain;
    const double energy =
        plain::energy_of(plain::relaxed(deformed(cell, deformation), metal), metal) -
        plain::energy_of(deformed(toy::cell(cubes), deformation), metal);
    sum += (sign == 0.0 ? 2.0 : -1.0) * energy;
  }
  return sum / (step * step);
}

TEST(Polarizability, MinimumAndSaddleHaveTheLimitsOfStrainedCells) {
  ToyMetal metal;
  const Matrix3d stretch = Vector3d::UnitZ().asDiagonal();
  const Matrix3d shear = symmetric_part(Vector3d::UnitX() * Vector3d::UnitY().transpose());
  for (const auto make : {toy::vacancy, toy::split_vacancy}) {
    const SolvedDefect solved = solve(make(3), metal);
    const Polarizability found = find_polarizability(solved, metal);
    expect_codes(found.diagnostics, {});
    const double size = largest_entry(found.tensor);
    EXPECT_LT(found.error, 0.01 * size);
    for (const auto &[n, strain] : {std::pair(2, stretch), {5, shear}}) {
      const std::array<int, 3> sizes = {3, 4, 5};
      std::array<double, 3> values{};
      for (int k = 0; k < 3; ++k)
        values[k] = polarizability_in(make(sizes[k]), sizes[k], strain, metal);
      EXPECT_NEAR(found.tensor(n, n), plain::limit_of(sizes, values, 3), 5e-3 * size);
    }
  }
}

TEST(Polarizability, TakesThePlaceOfTheGuessInTheDipolesError) {
  ToyMetal metal;
  Settings settings;
  settings.placement.radius = 7.0;
  settings.method.order = 0;
  settings.is_method_given = true;
  const SolvedDefect clamped = solve(toy_solute(3), metal, settings);
  const SolvedDefect better = with_polarizability(clamped, find_polarizability(clamped, metal));
  const double miss = largest_entry(clamped.result().multipoles.dipole -
                                    solve(toy_solute(3), metal).result().multipoles.dipole);
  EXPECT_LT(better.result().dipole_error, 0.9 * clamped.result().dipole_error);
  EXPECT_GT(better.result().dipole_error, 0.5 * miss);
}

}  // namespace
}  // namespace multipole_bc
