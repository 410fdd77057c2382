#include <gtest/gtest.h>

#include <cmath>

#include "host/batch.h"
#include "solve/solve.h"
#include "support/dislocations.h"
#include "support/expectations.h"
#include "support/models.h"
#include "support/ranks.h"
#include "support/stub_engine.h"
#include "support/toy_metal.h"

// Provokes each error that solve() can throw for bad atoms, settings and potentials.
namespace multipole_bc {
namespace {

Record expect_refusal(Code code, const Structure &atoms, const Settings &settings,
                      ForceField &potential) {
  return expect_failure(code, [&] { solve(atoms, potential, settings); });
}

Record expect_refusal(Code code, const Structure &atoms, const Settings &settings = {}) {
  ToyMetal metal;
  return expect_refusal(code, atoms, settings, metal);
}

Settings along_z(const std::optional<Vector3d> &burgers = {}) {
  Settings settings;
  settings.line = 2;
  settings.burgers = burgers;
  return settings;
}

TEST(StructureErrors, InvalidStructure) {
  const auto cause_after = [](const std::function<void(Structure &)> &spoil) {
    Structure atoms = toy::vacancy(3);
    spoil(atoms);
    return expect_refusal(Code::bad_structure, atoms)["cause"].as_text();
  };
  EXPECT_EQ(cause_after([](Structure &atoms) { atoms.types.pop_back(); }), "sizes");
  EXPECT_EQ(cause_after([](Structure &atoms) { atoms.ids = {1}; }), "sizes");
  EXPECT_EQ(cause_after([](Structure &atoms) { atoms.types[5] = 0; }), "types");
  EXPECT_EQ(cause_after([](Structure &atoms) { atoms.positions(1, 5) = NAN; }), "not_finite");
  EXPECT_EQ(cause_after([](Structure &atoms) { atoms.box.edges(2, 2) = 0.0; }), "box");
  expect_refusal(Code::no_atoms, {});
  on_ranks(2, [](const Communicator &ranks) {
    ToyMetal metal;
    Structure atoms = share_of(toy::vacancy(3), ranks);
    if (ranks.rank() == 1) atoms.types[0] = 0;
    expect_failure(Code::bad_structure, [&] { solve(atoms, {}, {metal, ranks}); });
  });
}

TEST(StructureErrors, SettingsOutOfRange) {
  const auto expect_illegal = [](const char *keyword, void (*spoil)(Settings &)) {
    Settings settings;
    spoil(settings);
    EXPECT_EQ(expect_refusal(Code::illegal_value, toy::vacancy(3), settings)["keyword"].as_text(),
              keyword);
  };
  expect_illegal("tolerance", [](Settings &given) { given.tolerance = 0.0; });
  expect_illegal("maxatoms", [](Settings &given) { given.max_atoms = NAN; });
  expect_illegal("radius", [](Settings &given) { given.placement.radius = -1.0; });
  expect_illegal("order", [](Settings &given) { given.method.order = -1; });
  expect_illegal("terms", [](Settings &given) { given.method.terms = 0; });
  expect_illegal("line", [](Settings &given) { given.line = 3; });
  expect_illegal("center", [](Settings &given) { given.placement.centre = toy::place(NAN, 0, 0); });
  expect_illegal("burgers", [](Settings &given) { given.burgers = toy::place(0, NAN, 0); });
}

TEST(StructureErrors, AtomsThatAreNoCrystal) {
  Structure glass = toy::cell(3), alloy = toy::cell(4), stretched = toy::vacancy(12);
  glass.positions += 2.0 * random_moves(glass.size(), 1);
  expect_refusal(Code::no_lattice, glass);
  const Matrix3Xd dice = random_moves(alloy.size(), 2);
  for (Index n = 0; n < alloy.size(); ++n) alloy.types[n] = dice(0, n) > 0.0 ? 1 : 2;
  expect_refusal(Code::types_do_not_repeat, alloy);
  stretched.box.edges(1, 1) += 1.0;
  EXPECT_EQ(expect_refusal(Code::box_does_not_fit, stretched)["axis"].as_text(), "y");

  Structure ball = toy::ball(12.0), hollow;
  ball.add({3e3, 3e3, 3e3}, 1);
  expect_refusal(Code::atoms_far_away, ball);
  for (const Vector3d &x : atoms_of(toy::ball(30.0)).positions) {
    if (x.norm() > 21.0) hollow.add(x, 1);
  }
  expect_refusal(Code::too_many_out_of_place, hollow);
}

TEST(StructureErrors, DefectThatIsNotLocal) {
  const Structure two = without_atom_at(toy::vacancy(7), toy::place(2, 2, 0));
  const Record values = expect_refusal(Code::separate_defects, two);
  EXPECT_EQ(values["defects"].as_number(), 2.0);
  EXPECT_NEAR(values["radius_needed"].as_number(), toy::place(2, 2, 0).norm(), 1e-6);
  expect_refusal(Code::defect_joins_its_image, without_atom_at(toy::cell(5, 5, 1), {0, 0, 0}));
}

TEST(StructureErrors, CrystalTooSmallOrTooLarge) {
  const Structure cell = toy::vacancy(3);
  Settings settings;
  settings.max_atoms = 10.0;
  settings.max_atoms =
      expect_refusal(Code::maxatoms_too_few, cell, settings)["maxatoms"].as_number();
  ToyMetal metal;
  expect_codes(solve(cell, metal, settings).diagnostics, {});  // The advice was good.
  settings.placement.radius = 40.0;
  expect_refusal(Code::radius_exceeds_maxatoms, cell, settings);
  settings.placement.radius = 1e5;
  expect_refusal(Code::radius_exceeds_memory, cell, settings);
  settings.placement.radius = 1.0;
  expect_refusal(Code::radius_too_small, cell, settings);
  settings.placement = {toy::place(1, 1, 0), 4.0};
  expect_refusal(Code::defect_outside_ball, cell, settings);
  expect_failure(Code::crystal_exceeds_memory, [] {
    fail_without_crystal({{}, Shortfall::Memory, 1e12});
  });
}

TEST(StructureErrors, FaultyPotential) {
  const auto expect_flaw = [](Code code, void (*flaw)(const Cluster &, Response &)) {
    ToyMetal metal;
    metal.flaw = flaw;
    expect_refusal(code, toy::vacancy(3), {}, metal);
  };
  expect_flaw(Code::response_of_wrong_size,
              [](const Cluster &, Response &response) { response.energies.resize(0); });
  expect_flaw(Code::forces_not_finite,
              [](const Cluster &, Response &response) { response.forces *= NAN; });
  expect_flaw(Code::no_energy,
              [](const Cluster &, Response &response) { response.energies *= 0.0; });
  ToyMetal metal;
  metal.stated_cutoff = 0.0;
  expect_refusal(Code::bad_cutoff, toy::vacancy(3), {}, metal);
  metal.stated_cutoff = 0.45;
  expect_refusal(Code::reach_too_long, toy::vacancy(3), {}, metal);
}

TEST(StructureErrors, HostThatThePotentialDoesNotHold) {
  expect_refusal(Code::host_unstable, deformed(toy::vacancy(3), 1.15 * Matrix3d::Identity()));

  // Each cube has a solute on its corner, and all of those are far off their sites.
  Structure compound = toy::cell(3);
  for (int n = 0; n < 27; ++n) {
    const Vector3d corner = ToyMetal::cube * Vector3i(n / 9, n / 3 % 3, n % 3).cast<double>();
    compound =
        with_atom_moved(with_solute_at(compound, corner), corner, corner + Vector3d(0.4, 0, 0));
  }
  ToyMetal metal;
  metal.solute_misfit = 1e-9;  // The second type is a species of its own, but strains nothing.
  expect_refusal(Code::basis_far_from_equilibrium, without_atom_at(compound, {0, 0, 0}), {}, metal);

  // These atoms repel each other at any distance, and each has only its nearest neighbours.
  const models::Curve nothing = [](double) { return Eigen::Vector2d(0.0, 0.0); };
  const models::Curve wall = [](double r) {
    const double t = std::max(3.45 - r, 0.0);
    return Eigen::Vector2d(std::pow(t, 12), -12.0 * std::pow(t, 11));
  };
  models::EmbeddedAtoms repulsive(3.45, wall, nothing, nothing);
  Settings settings;
  settings.host = HostLattice::Relaxed;
  expect_refusal(Code::no_stress_free_lattice, toy::vacancy(3), settings, repulsive);
}

TEST(LineErrors, KeywordsThatDoNotFitTheAtoms) {
  const Structure perfect = toy::cell(4, 4, 1);
  const Vector3d burgers = toy::place(1, 0, 0);
  Settings settings = along_z(burgers);
  expect_refusal(Code::burgers_needs_center, perfect, settings);
  expect_refusal(Code::burgers_without_dislocation, without_atom_at(perfect, {0, 0, 0}), settings);
  const Record values =
      expect_refusal(Code::burgers_no_lattice_vector, perfect, along_z(toy::place(0.9, 0, 0)));
  EXPECT_LT(distance_between(values["lattice_vector"].as_vector(), burgers), 1e-6);
  settings.line.reset();
  expect_refusal(Code::burgers_needs_line, perfect, settings);
  expect_refusal(Code::line_in_plane, toy::sheet(8, 4), along_z());
  expect_refusal(Code::line_not_periodic, toy::ball(8.0), along_z());
  Structure slab = toy::cell(3);
  slab.box.edges(2, 2) *= 3.0;
  expect_refusal(Code::line_does_not_repeat, slab, along_z());
}

TEST(LineErrors, DislocationsThatCannotBeSolved) {
  using tungsten_screw::cylinder;
  auto tungsten = models::tungsten_potential();
  tungsten.shortcut = Shortcut::Images;
  const Vector3d core = tungsten_screw::easy_core(), burgers(0, 0, tungsten_screw::burgers());
  const Structure screw = cylinder(20.0, {core});
  EXPECT_EQ(expect_refusal(Code::line_missing, screw, {}, tungsten)["axis"].as_text(), "z");
  const Record values =
      expect_refusal(Code::burgers_contradicts_atoms, screw, along_z(-burgers), tungsten);
  EXPECT_LT(distance_between(values["burgers_found"].as_vector(), burgers), 1e-3);
  const Vector3d apart(5.0 * std::sqrt(8.0 / 9.0) * burgers.z(), 0.0, 0.0);
  expect_refusal(Code::several_dislocations, cylinder(35.0, {core - apart, core + apart}),
                 along_z(), tungsten);
  expect_refusal(Code::cylinder_too_narrow, cylinder(9.0, {core}), along_z(), tungsten);
  Settings narrow = along_z();
  narrow.placement.radius = 4.0;
  expect_refusal(Code::core_outside_cylinder, without_atom_at(screw, {8.0, 0, 0}), narrow,
                 tungsten);
}

Structure with_edge(Structure atoms, const Vector3d &centre, double burgers) {
  for (Index n = 0; n < atoms.size(); ++n) {
    atoms.positions.col(n) += burgers * edge_displacement(atoms.positions.col(n) - centre);
  }
  return atoms;
}

TEST(LineErrors, ShockleyPartial) {
  constexpr double bond = ToyMetal::bond;
  Matrix3d axes;
  axes.row(0) = Vector3d(1, 1, -2).normalized();
  axes.row(1) = Vector3d(1, 1, 1).normalized();
  axes.row(2) = Vector3d(1, -1, 0).normalized();
  const Crystal crystal(axes * models::fcc(ToyMetal::cube).cell(), {Vector3d::Zero()}, {1});
  const Vector3d centre(0.3, 0.4 * bond, 0.0);
  expect_refusal(Code::partial_dislocation,
                 with_edge(cylinder_of(crystal, 22.0, bond), centre, bond / std::sqrt(3.0)),
                 along_z());
}

// A lattice can be fitted to this disc all the same, with its core as one large point defect.
TEST(LineErrors, DislocationInAPlane) {
  constexpr double bond = ToyMetal::bond;
  const Structure sheet = toy::sheet(24, 14);
  const Vector3d middle(12.25 * bond, 14.5 * std::sqrt(0.75) * bond, 0.0);
  Structure disc{sheet.box, {}, {}};
  disc.box.periodic = {};
  for (const Vector3d &x : atoms_of(sheet).positions) {
    if ((x - middle).norm() < 11.0 * bond) disc.add(x, 1);
  }
  ToyMetal metal;
  metal.neighbours = 6.0;
  expect_refusal(Code::dislocation_in_plane, with_edge(disc, middle, bond), {}, metal);

  // The fields of two opposite edges cancel far away, and a vacancy has none.
  const Vector3d half(1.5 * bond, 0.0, 0.0);
  const Structure dipole = with_edge(with_edge(disc, middle + half, bond), middle - half, -bond);
  EXPECT_GT(problem_of(dipole, {}, metal).seed.value().defect.size(), 0);
  EXPECT_EQ(problem_of(without_atom_at(disc, middle), {}, metal).seed.value().defect.size(), 1);
}

}  // namespace
}  // namespace multipole_bc
