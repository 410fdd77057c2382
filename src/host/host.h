#pragma once

#include "host/force_constants.h"
#include "host/range.h"
#include "host/steps.h"

namespace multipole_bc {

// How far a potential is from the smooth function that the method assumes. See docs/pair_styles.md,
// "Rough potentials".
struct Roughness {
  // Above this `slight_spread`, a table counts as noisy. The value was chosen by trial.
  static constexpr double noisy_spread = 1e-3;
  // A move of this many bond lengths changes how a potential's terms are rounded. Its square, and
  // so its harmonic energy, is below round-off.
  static constexpr double dither = 1e-8;

  // The force constants come from moves of this many bond lengths. Zero stands for the finest step.
  double step = 0.0;
  // `spread` is how much the elastic constants differ between the finest step and a coarse step, as
  // a fraction of the largest constant. `spread_left` is the same between two coarse steps. Both
  // are zero if the spread is too small to matter.
  double spread = 0.0, spread_left = 0.0;
  // A spread that matters only for the strongest defects is kept here instead.
  double slight_spread = 0.0;
  // A force differs from the energy's slope by about this force. It is zero if that is round-off.
  double slope_mismatch = 0.0;
  // An atom's energy changes by about this energy with the order of the atoms. It is zero if that
  // is round-off.
  double site_noise = 0.0;
  // An atom's energy is rounded by about this energy, as when the potential's formula subtracts
  // large numbers. It is zero if that is no more than the round-off of any sum.
  double site_round_off = 0.0;
  // The energy or a force jumps at these distances, near the host's shells.
  Steps steps = {};

  // Returns whether the stiffness changes so much with the strain that the laws of decay hold only
  // roughly.
  bool is_noisy() const { return spread > 0.0 || slight_spread > noisy_spread; }
};

// The perfect crystal under a potential, to second order in the displacements. All quantities are
// in the potential's units. See docs/method.md, "Measuring the host", and docs/conventions.md, "The
// scale of thresholds".
struct Host {
  // These fractions of the energy scale are about 1e-5 eV and 1e-8 eV in a metal. The first is a
  // choice, and the second is the round-off of a formation energy.
  static constexpr double noticeable_share = 1e-7;
  static constexpr double round_off_share = 1e-10;
  // Two probes of one potential agree to this round-off: in the energy per atom as a fraction of
  // the energy scale, and in the stiffness, which is a finite difference, as a fraction of itself.
  static constexpr double same_energy_share = 1e-12;
  static constexpr double same_stiffness_share = 1e-7;

  Crystal crystal;
  Range range;
  ForceConstants force_constants;
  VectorXd site_energies;  // Each sublattice has one energy per atom.
  // Each sublattice has three entries, which are zero at the internal equilibrium.
  VectorXd basis_forces;
  Matrix3d stress;  // Tension is positive.
  // This is the stiffness at the finest step. It serves to tell one potential from another.
  double fine_stiffness = 0.0;
  Roughness roughness;

  double energy_per_atom() const { return site_energies.mean(); }
  // Returns the stiffness times the bond length squared, which is 20 to 100 eV in metals.
  // Thresholds are multiples of this scale, so that they hold in any units.
  double energy_scale() const {
    return force_constants.stiffness() * crystal.bond_length() * crystal.bond_length();
  }
  double force_scale() const { return energy_scale() / crystal.bond_length(); }
  // Returns the smallest energy that would show in a published result.
  double noticeable_energy() const { return noticeable_share * energy_scale(); }
  // Returns the round-off of a formation energy, however few the atoms are.
  double round_off() const { return round_off_share * energy_scale(); }
  // Returns whether this host has the given energy per atom and fine stiffness, to their round-off.
  bool has(double other_energy_per_atom, double other_stiffness) const {
    return std::abs(energy_per_atom() - other_energy_per_atom) <=
               same_energy_share * energy_scale() &&
           std::abs(fine_stiffness / other_stiffness - 1.0) <= same_stiffness_share;
  }
};

// Measures the potential's range and roughness in small clusters, and then the host itself. The
// call is collective.
Host probe_host(const Crystal &crystal, ForceField &force_field, const Communicator &ranks);
// Measures a crystal that differs little from that of `like`, and keeps the range and the roughness
// of `like`. Steps are sought again if a shell has moved far.
Host probe_again(const Host &like, const Crystal &crystal, ForceField &force_field,
                 const Communicator &ranks);

}  // namespace multipole_bc
