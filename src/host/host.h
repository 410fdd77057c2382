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
};

// By central differences in small perfect clusters, all in one force evaluation.
Host probe_host(const Crystal &crystal, ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
