#pragma once

#include "host/force_field.h"
#include "host/steps.h"
#include "lattice/crystal.h"
#include "parallel/communicator.h"

// These checks find potentials whose forces and energies do not quite agree with each other. See
// docs/method.md, "Measuring the host", and docs/pair_styles.md, "Rough potentials".
namespace multipole_bc {

// Throws Failure if some atoms feel forces but no atom on any rank has an energy.
void check_has_energy(const Response &response, const Communicator &ranks);

// Root-mean-square disagreements in a small shaken cluster.
struct Mismatch {
  // A force component differs from the energy's slope by this force.
  double slope = 0.0;
  // An atom's energy changes by this energy when the order of the atoms is reversed.
  double numbering = 0.0;
  // An atom's energy departs by this energy from a smooth function of the positions.
  double round_off = 0.0;
  // That round-off alone would give this `slope`.
  double slope_of_round_off = 0.0;
};

// The cluster is shaken so that its pairs keep clear of the known `steps`.
Mismatch measure_mismatch(const Crystal &crystal, const std::vector<Step> &steps,
                          ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
