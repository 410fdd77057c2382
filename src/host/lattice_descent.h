#pragma once

#include <optional>

#include "host/host.h"

namespace multipole_bc {

// Moves the perfect crystal's cell and basis downhill together, until Newton's method can finish
// the work. The host need not be stable at the start or on the way. A start on a symmetric saddle
// stays on it, as under a minimiser, so the end need not be stable either. See docs/method.md, "The
// stress-free host".
//
// The point `pivot` stays in place. With no pivot, the cell is held and only the basis moves.
// Returns whether the host has moved. Throws Failure if it turns into another structure. The call
// is collective.
bool descend_lattice(Host &host, const std::optional<Vector3d> &pivot, ForceField &force_field,
                     const Communicator &ranks);

}  // namespace multipole_bc
