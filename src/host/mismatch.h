#pragma once

#include "host/range.h"

// For potentials whose forces are not quite the slope of their energy.
namespace multipole_bc {

// Throws Failure if the ranks' atoms feel forces but have no energy.
void check_has_energy(const Response &response, const Communicator &ranks);

// By how much a force component typically differs from that slope, in a small shaken cluster.
double measure_slope_mismatch(const Crystal &crystal, ForceField &force_field,
                              const Communicator &ranks);

// The stress that a minimiser meets. Tension is positive.
Matrix3d stress_from_forces(const Crystal &crystal, const Range &range, ForceField &force_field,
                            const Communicator &ranks);

}  // namespace multipole_bc
