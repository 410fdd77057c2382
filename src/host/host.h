#pragma once

#include "host/force_constants.h"
#include "host/force_field.h"

namespace multipole_bc {

// The perfect crystal under a potential, to second order in the displacements.
struct Host {
  Crystal crystal;
  double cutoff = 0.0;
  ForceConstants force_constants;
  VectorXd site_energies;         // of each sublattice
  VectorXd basis_forces;          // three for each sublattice; zero at the internal equilibrium
  Matrix3d stress;                // tension is positive
  double energy_stiffness = 0.0;  // ForceConstants::stiffness(), but from the energies

  double energy_per_atom() const { return site_energies.mean(); }
  // Stiffness times bond length squared, 20 to 100 eV in metals: thresholds refer to it, so that
  // they hold in any units.
  double energy_scale() const {
    return force_constants.stiffness() * crystal.bond_length() * crystal.bond_length();
  }
  double force_scale() const { return energy_scale() / crystal.bond_length(); }
  // An energy that would show in a paper: about 1e-5 eV in tungsten.
  double noticeable_energy() const { return 1e-7 * energy_scale(); }
  // Of the formation energy, from sums over a crystal of usual size.
  double round_off() const { return 1e-10 * energy_scale(); }
  // Whether these figures come from the same potential, to their round-off.
  bool has(double other_energy_per_atom, double other_stiffness) const {
    return std::abs(energy_per_atom() - other_energy_per_atom) <= 1e-12 * energy_scale() &&
           std::abs(force_constants.stiffness() / other_stiffness - 1.0) <= 1e-7;
  }
};

// By central differences in small perfect clusters, all in one force evaluation.
Host probe_host(const Crystal &crystal, ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
