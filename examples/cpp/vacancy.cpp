// The formation energy and the migration barrier of a vacancy, with a potential of our own and no
// LAMMPS. docs/cpp.md says how to build it.

#include <multipole_bc.h>

#include <cmath>
#include <cstdio>

using namespace multipole_bc;

// A Morse pair potential, in eV and Å. It is multiplied by a function that takes it smoothly to
// zero at the cut-off, since a step there would spoil the far field.
class Morse : public SimpleForceField {
 public:
  double cutoff() const override { return 5.0; }

  Response compute(const Cluster &atoms) override {
    constexpr double depth = 0.35, stiffness = 2.0, bond = 2.6;
    Response response{Matrix3Xd::Zero(3, atoms.size()), VectorXd::Zero(atoms.size())};
    for_each_pair(atoms, [&](Index i, Index j, double r) {
      const double decay = std::exp(-stiffness * (r - bond));
      const double morse = depth * decay * (decay - 2.0);
      const double morse_slope = 2.0 * stiffness * depth * decay * (1.0 - decay);
      const double x = std::pow(r / cutoff(), 8);
      const double fade = std::pow(1.0 - x, 4), fade_slope = -32.0 * x / r * std::pow(1.0 - x, 3);
      const Vector3d direction = (atoms.positions[j] - atoms.positions[i]) / r;
      const Vector3d force = (morse_slope * fade + morse * fade_slope) * direction;
      response.forces.col(i) += force;
      response.forces.col(j) -= force;
      response.energies[i] += 0.5 * morse * fade;
      response.energies[j] += 0.5 * morse * fade;
    });
    return response;
  }
};

// Three by three by three cubes of an fcc crystal, without the atom at the origin.
Structure cell_with_vacancy(double cube) {
  Structure cell = Structure::periodic_cell(3.0 * cube * Matrix3d::Identity());
  for (int n = 1; n < 6 * 6 * 6; ++n) {
    const Vector3i halves(n / 36, n / 6 % 6, n % 6);
    if (halves.sum() % 2 == 0) cell.add(0.5 * cube * halves.cast<double>(), 1);
  }
  return cell;
}

int main() try {
  Morse potential;
  const Structure cell = cell_with_vacancy(3.6);
  Settings settings;
  settings.host = HostLattice::Relaxed;  // The result is for the potential's own lattice constant.

  const SolvedDefect vacancy = solve(cell, potential, settings);
  const Result &result = vacancy.result();
  std::printf("Formation energy = %.6f +/- %.0e eV\n", result.formation_energy,
              result.error.total());
  std::printf("Dipole, xx       = %.4f +/- %.0e eV\n", result.multipoles.dipole(0, 0),
              result.dipole_error);

  // Atom 2 is a nearest neighbour of the vacant site, and jumps into it.
  const Hop hop = find_hop(vacancy, {cell, {{2, Vector3d::Zero()}}}, potential);
  std::printf("Barrier          = %.6f +/- %.0e eV\n", hop.barrier().height, hop.barrier().error);

  for (const Diagnostics &warnings : {vacancy.diagnostics, hop.diagnostics}) {
    for (const Diagnostic &one : warnings)
      std::printf("%s: %s\n", one.name(), one.message().c_str());
  }
  return vacancy.meets_tolerance() && hop.is_complete() && hop.ends_as_asked() ? 0 : 1;
} catch (const std::exception &failure) {
  std::fprintf(stderr, "%s\n", failure.what());
  return 1;
}
