#pragma once

#include "host/force_field.h"
#include "lattice/crystal.h"
#include "parallel/communicator.h"

// For potentials whose answers do not quite agree with each other.
namespace multipole_bc {

// Throws Failure if the ranks' atoms feel forces but have no energy.
void check_has_energy(const Response &response, const Communicator &ranks);

// Typical figures in a small shaken cluster.
struct Mismatch {
  double slope = 0.0;      // between a force component and the energy's slope
  double numbering = 0.0;  // between an atom's energies, with the atoms in one order and another
};

Mismatch measure_mismatch(const Crystal &crystal, ForceField &force_field,
                          const Communicator &ranks);

}  // namespace multipole_bc
