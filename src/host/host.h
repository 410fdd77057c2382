#pragma once

#include "host/force_constants.h"
#include "host/range.h"

namespace multipole_bc {

// What keeps a potential from being the smooth function that the method assumes.
struct Roughness {
  double step = 0.0;  // of the force constants, in bond lengths; zero for the finest
  // Of the elastic constants, as shares of the largest: between the finest step and a coarse one,
  // and between two coarse ones. Zero if the first is too small to matter.
  double spread = 0.0, spread_left = 0.0;
  double slight_spread = 0.0;   // the first, if it is harmless to all but the strongest defects
  double slope_mismatch = 0.0;  // of a force and the energy's slope; zero if it is round-off
  double site_noise = 0.0;      // of an atom's energy, with the order of the atoms; likewise

  // Whether the stiffness changes so much with the strain that the laws of decay hold only roughly.
  bool is_noisy() const { return spread > 0.0 || slight_spread > 1e-3; }
};

// The perfect crystal under a potential, to second order in the displacements.
struct Host {
  Crystal crystal;
  Range range;
  ForceConstants force_constants;
  VectorXd site_energies;       // of each sublattice
  VectorXd basis_forces;        // three for each sublattice; zero at the internal equilibrium
  Matrix3d stress;              // tension is positive
  double fine_stiffness = 0.0;  // at the finest step; it tells one potential from another
  Roughness roughness;

  double energy_per_atom() const { return site_energies.mean(); }
  // Stiffness times bond length squared, 20 to 100 eV in metals: thresholds refer to it, so that
  // they hold in any units.
  double energy_scale() const {
    return force_constants.stiffness() * crystal.bond_length() * crystal.bond_length();
  }
  double force_scale() const { return energy_scale() / crystal.bond_length(); }
  // An energy that would show in a paper: about 1e-5 eV in tungsten.
  double noticeable_energy() const { return 1e-7 * energy_scale(); }
  // Of the formation energy, however few the atoms.
  double round_off() const { return 1e-10 * energy_scale(); }
  // Whether these figures come from the same potential, to their round-off.
  bool has(double other_energy_per_atom, double other_stiffness) const {
    return std::abs(energy_per_atom() - other_energy_per_atom) <= 1e-12 * energy_scale() &&
           std::abs(fine_stiffness / other_stiffness - 1.0) <= 1e-7;
  }
};

// Measures the potential's range and roughness in small clusters, and then the host itself.
Host probe_host(const Crystal &crystal, ForceField &force_field, const Communicator &ranks);
// For a crystal near that of `like`, whose range and roughness it keeps.
Host probe_again(const Host &like, const Crystal &crystal, ForceField &force_field,
                 const Communicator &ranks);

}  // namespace multipole_bc
