#include <gtest/gtest.h>

#include <cmath>

#include "solve/diagnose.h"
#include "solve/solve.h"
#include "support/dislocations.h"
#include "support/expectations.h"
#include "support/models.h"
#include "support/stub_engine.h"
#include "support/toy_metal.h"

// Provokes each warning that a solved defect can have.
namespace multipole_bc {
namespace {

Settings in_small_crystal(double radius = 8.0) {
  Settings settings;
  settings.placement.radius = radius;
  settings.stability = StabilityMode::Ignore;
  return settings;
}

Diagnostics warnings_for(const Structure &atoms, const Settings &settings = in_small_crystal()) {
  ToyMetal metal;
  return solve(atoms, metal, settings).diagnostics;
}

TEST(HostWarnings, StressComesWithTheLatticeThatRemovesIt) {
  expect_codes(warnings_for(toy::vacancy(3)), {});
  constexpr double strain = 1e-4;
  const Structure swollen = deformed(toy::vacancy(3), (1.0 + strain) * Matrix3d::Identity());
  const Record values = expect_codes(warnings_for(swollen), {Code::host_under_stress});
  const auto [c11, c12, c44] = ToyMetal().elastic_constants();
  const double pressure = -Units().to_pressure * (c11 + 2.0 * c12) * strain;
  EXPECT_NEAR(values["pressure"].as_number() / pressure, 1.0, 20.0 * strain);
  EXPECT_TRUE(values["shear"].is_null());
  EXPECT_NEAR(values["relaxed_constants"].items().at(0).as_record()["constant"].as_number(),
              ToyMetal::cube, 1e-7);

  Matrix3d shear = Matrix3d::Identity();
  shear(0, 1) = shear(1, 0) = strain;
  const Record sheared =
      expect_codes(warnings_for(deformed(toy::vacancy(3), shear)), {Code::host_under_stress});
  EXPECT_NEAR(sheared["strain"].as_matrix()(0, 1), -strain, 1e-7);
  EXPECT_NEAR(sheared["shear"].as_number() / (Units().to_pressure * c44 * 2.0 * strain), 1.0, 1e-3);
}

TEST(HostWarnings, PerfectCrystalsAndCompounds) {
  ToyMetal metal;
  metal.solute_misfit = 1e-9;  // The second type is a species of its own, but strains nothing.
  const SolvedDefect perfect = solve(toy::cell(3), metal);
  expect_codes(perfect.diagnostics, {Code::no_defect});
  EXPECT_EQ(perfect.result().formation_energy, 0.0);
  const Structure one_cube = with_solute_at(toy::cell(1), {0, 0, 0});
  const Record values =
      expect_codes(solve(one_cube, metal).diagnostics, {Code::small_cell, Code::no_defect});
  EXPECT_EQ(values["atoms_per_cell"].as_number(), 4.0);

  // Every other layer has the second type, and is shifted.
  Structure layered = toy::vacancy(3);
  for (Index n = 0; n < layered.size(); ++n) {
    if (std::lround(2.0 * layered.positions(2, n) / ToyMetal::cube) % 2 == 0) continue;
    layered.types[n] = 2;
    layered.positions(0, n) += 0.05;
  }
  const std::vector<Value> shifts =
      expect_codes(solve(layered, metal, in_small_crystal()).diagnostics,
                   {Code::basis_shifted})["shifts"]
          .items();
  const auto shift_of = [&](int n) { return shifts.at(n).as_record()["shift_vector"].as_vector(); };
  EXPECT_NEAR((shift_of(0) - shift_of(1)).norm(), 0.05, 1e-5);
}

Diagnostics warnings_with_flaw(void (*flaw)(const Cluster &, Response &)) {
  ToyMetal metal;
  metal.flaw = flaw;
  return solve(toy::split_vacancy(3), metal, in_small_crystal()).diagnostics;
}

TEST(HostWarnings, EnergyThatDoesNotFitTheForcesOrTheOrder) {
  const auto too_strong = [](const Cluster &, Response &response) { response.forces *= 1.02; };
  expect_among(warnings_with_flaw(too_strong), Code::energy_misses_forces);
  const auto by_number = [](const Cluster &atoms, Response &response) {
    for (Index n = 0; n < atoms.size(); ++n) response.energies[n] += 1e-6 * std::sin(double(n));
  };
  expect_among(warnings_with_flaw(by_number), Code::energy_depends_on_order);
}

TEST(HostWarnings, RippleOnThePotential) {
  const models::Curve nothing = [](double) { return Eigen::Vector2d(0.0, 0.0); };
  const models::Curve rippled = [](double r) {
    constexpr double wave_number = 3e3, share = 0.1;
    const double x = r - ToyMetal::bond, phase = wave_number * x;
    return Eigen::Vector2d(x * x - 2.0 * share * std::cos(phase) / (wave_number * wave_number),
                           2.0 * x + 2.0 * share * std::sin(phase) / wave_number);
  };
  models::EmbeddedAtoms springs(3.0, rippled, nothing, nothing);
  const Record values = expect_among(
      solve(toy::vacancy(3), springs, in_small_crystal()).diagnostics, Code::rough_potential);
  EXPECT_NEAR(values["percent"].as_number(), 10.0, 2.0);
}

// Springs to the second neighbours are all that keeps this bcc crystal from shearing. If the first
// springs are under a `strain`, a vacancy has a dipole.
Diagnostics warnings_in_soft_host(double stiffness, double strain, const Settings &settings) {
  constexpr double cube = 3.0;
  auto springs =
      models::springs({{std::sqrt(0.75) * cube * (1.0 - strain), 1.0}, {cube, stiffness}});
  const Matrix3d edges = (cube * Vector3d(4.0, 4.0, settings.line ? 1.0 : 4.0)).asDiagonal();
  const Structure cell = structure_of(cell_of(models::bcc(cube), edges), periodic_box(edges));
  return solve(without_atom_at(cell, {0, 0, 0}), springs, settings).diagnostics;
}

TEST(HostWarnings, VeryAnisotropicHost) {
  Settings row = in_small_crystal();
  row.line = 2;
  expect_codes(warnings_in_soft_host(0.1, 0.0, row), {});
  expect_codes(warnings_in_soft_host(5e-4, 0.0, row), {Code::far_field_inaccurate});
  expect_among(warnings_in_soft_host(0.05, 1e-5, in_small_crystal(30.0)),
               Code::green_function_inaccurate);
  Settings multipoles = in_small_crystal(6.0);
  multipoles.is_method_given = true;
  expect_failure(Code::expansion_diverges, [&] { warnings_in_soft_host(0.002, 1e-5, multipoles); });
}

TEST(ResultWarnings, CrystalThatIsTooSmall) {
  const Record values =
      expect_codes(warnings_for(toy::vacancy(3), in_small_crystal(3.0)), {Code::defect_near_shell});
  expect_codes(warnings_for(toy::vacancy(3), in_small_crystal(values["radius_needed"].as_number())),
               {});

  Settings smooth = in_small_crystal(6.0);
  smooth.is_method_given = true;
  smooth.method.window = Window::Smooth;
  expect_among(warnings_for(toy::vacancy(3), smooth), Code::window_cuts_core);

  Settings capped;
  capped.stability = StabilityMode::Ignore;
  capped.tolerance = 1e-7;
  capped.max_atoms = 800.0;
  const Record missed =
      expect_codes(warnings_for(toy::split_vacancy(3), capped), {Code::tolerance_missed});
  EXPECT_EQ(missed["cause"].as_text(), "maxatoms");
  Settings looser = capped;
  looser.tolerance = missed["tolerance_in_reach"].as_number();
  expect_codes(warnings_for(toy::split_vacancy(3), looser), {});
  capped.max_atoms = missed["maxatoms"].as_number();
  expect_codes(warnings_for(toy::split_vacancy(3), capped), {});
}

TEST(ResultWarnings, AtomThatFallsBackToItsSite) {
  const Vector3d site = toy::place(0.5, 0.5, 0);
  const Record values = expect_codes(
      warnings_for(with_atom_moved(toy::vacancy(3), site, 0.8 * site)), {Code::core_changed});
  EXPECT_NEAR(values["shift"].as_number(), 0.2 * ToyMetal::bond, 0.02);
}

TEST(ResultWarnings, MonitorThatStopsTheWork) {
  struct Deadline : GrowthMonitor {
    bool is_interrupted() override { return is_late; }
    void end_step(double, double) override { is_late = is_late || stops_at_first_step; }
    void end_crystal(const Result &) override { is_late = true; }
    bool is_late = false, stops_at_first_step = false;
  };
  for (const Code code : {Code::crystal_interrupted, Code::stability_interrupted}) {
    ToyMetal metal;
    Deadline monitor;
    monitor.stops_at_first_step = code == Code::crystal_interrupted;
    const SolvedDefect solved =
        solve(toy::vacancy(3), {}, {metal, Communicator::alone(), Timers::switched_off(), monitor});
    expect_codes(solved.diagnostics, {code});
    EXPECT_EQ(solved.is_complete(), !monitor.stops_at_first_step);
    EXPECT_FALSE(solved.stability.unstable_modes);
  }
}

TEST(ResultWarnings, MadeUpStates) {
  ToyMetal metal;
  const SolvedDefect healthy = solve(toy::vacancy(3), metal, in_small_crystal());
  const auto warnings_after = [&](const std::function<void(SolvedDefect &, Result &)> &change) {
    SolvedDefect solved = healthy;
    const auto crystal = std::make_shared<RelaxedCrystal>(*healthy.crystal);
    solved.crystal = crystal;
    change(solved, crystal->assessment.result);
    return diagnose(solved, metal);
  };
  const auto expect_warning = [&](Code code, void (*change)(SolvedDefect &, Result &)) {
    expect_codes(warnings_after(change), {code});
  };
  expect_codes(diagnose(healthy, metal), {});
  expect_warning(Code::loose_lattice_fit,
                 [](SolvedDefect &solved, Result &) { solved.host.strain_uncertainty = 1e-3; });
  expect_warning(Code::flat_mode, [](SolvedDefect &solved, Result &) {
    solved.stability = {0, true};
  });
  expect_warning(Code::escape_failed, [](SolvedDefect &solved, Result &) {
    solved.stability = {2};
    solved.settings.stability = StabilityMode::Escape;
  });
  expect_warning(Code::crystal_not_converged,
                 [](SolvedDefect &, Result &result) { result.error.minimization = 1e-2; });

  for (const auto &row : {std::pair(Shortfall::Memory, "fit into memory"),
                          {Shortfall::Roughness, "too rough"},
                          {Shortfall::Images, "soft waves"},
                          {Shortfall::RoundOff, "round-off"},
                          {Shortfall::Lattice, "host's lattice"},
                          {Shortfall::Stress, "host's stress"},
                          {Shortfall::Minimization, "fall no further"},
                          {Shortfall::Wandering, "glides or changes"}}) {
    const Diagnostics warnings = warnings_after([&](SolvedDefect &solved, Result &) {
      solved.tolerance = 1e-12;
      solved.growth.value().shortfall = row.first;
    });
    expect_codes(warnings, {Code::tolerance_missed});
    EXPECT_TRUE(contains(warnings.at(0).message(), row.second)) << row.second;
  }
}

TEST(LineWarnings, DecoratedScrewAndOneThatHasGlidedToTheShell) {
  auto tungsten = models::tungsten_potential();
  tungsten.shortcut = Shortcut::Images;
  const Vector3d core = tungsten_screw::easy_core();
  Settings settings = in_small_crystal(10.0);
  settings.line = 2;
  const Structure atoms = without_atom_at(tungsten_screw::cylinder(20.0, {core}, 2), {5.0, 0, 0});
  const SolvedDefect solved = solve(atoms, tungsten, settings);
  const Record values = expect_among(solved.diagnostics, Code::decorated_dislocation);
  EXPECT_EQ(values["atoms_added"].items().at(0).as_record()["count"].as_number(), -1.0);

  // Only a host that is sheared along the Burgers vector gets the blame.
  const auto expect_glide = [](Code code, const SolvedDefect &screw) {
    Result glided = screw.result();
    glided.dislocation.value().position.x() += 9.0;
    const Model model = screw.model().with({{}, {}, {}, {glided.dislocation.value().position}});
    expect_failure(code, [&] { model.kind().check_stays(model, glided); });
  };
  expect_glide(Code::radius_too_small_for_core, solved);
  Matrix3d shear = Matrix3d::Identity();
  shear(2, 1) = 2e-3;
  settings.burgers = tungsten_screw::inserted().burgers;
  settings.placement = {shear * core, 10.0};
  expect_glide(Code::dislocation_glides_to_shell,
               solve(deformed(tungsten_screw::cell(), shear), tungsten, settings));
}

}  // namespace
}  // namespace multipole_bc
