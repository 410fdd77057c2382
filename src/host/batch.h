#pragma once

#include "host/force_field.h"
#include "lattice/region.h"

// Small clusters of a perfect crystal, to ask the potential about it.
namespace multipole_bc {

// The sites of a ball, from its centre and in the order of their numbers.
Cluster atoms_of(const Region &ball);
// Of unit length, and along no axis of symmetry.
inline Vector3d skew_direction() { return {0.36, 0.48, 0.8}; }
// Entries between -1 and 1, the same on every machine and rank.
Matrix3Xd scatter(Index atoms, unsigned seed);
Cluster moved(Cluster cluster, const Matrix3Xd &moves);

// In one force evaluation, shared among the ranks, which all get every answer. No atom may be
// much farther than `radius` from the origin, and that is at least two cut-offs. The clusters
// have the same shortcut, if any, and no images.
std::vector<Response> evaluate_apart(const std::vector<Cluster> &clusters, double radius,
                                     ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
