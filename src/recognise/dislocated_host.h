#pragma once

#include "recognise/host_finder.h"

namespace multipole_bc {

// For atoms around a dislocation, which show their lattice only to about 1e-3. It is the declared
// cell if that fits them, or else the stress-free one, scaled to the period. Otherwise it is
// theirs.
FoundHost find_dislocated_host(const LatticeFit &fit, const std::optional<Matrix3d> &declared,
                               ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
