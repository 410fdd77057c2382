#pragma once

#include "host/force_field.h"
#include "lattice/region.h"

// These functions build the small clusters with which the potential is probed, and evaluate many of
// them at once. See docs/method.md, "Measuring the host".
namespace multipole_bc {

// Returns the perfect crystal's atoms on the sites of a ball, in the order of their numbers. Their
// positions count from the ball's centre.
Cluster atoms_of(const Region &ball);
// Returns a unit vector that lies along no usual axis of symmetry.
inline Vector3d skew_direction() { return {0.36, 0.48, 0.8}; }
// Returns a pseudo-random vector for each atom, with components between -1 and 1. A seed gives the
// same vectors on every machine and rank.
Matrix3Xd random_moves(Index atoms, unsigned seed);
Cluster moved(Cluster cluster, const Matrix3Xd &moves);

// Returns one cluster that holds the given ones far apart, in their order. A null
// pointer leaves its place empty. The conditions of evaluate_apart() apply.
Cluster placed_apart(const std::vector<const Cluster *> &clusters, double radius,
                     Shortcut shortcut);

// Evaluates all clusters in one call of the potential, by placing them far apart. The ranks share
// the work, and each rank gets every response. No atom may be much farther than `radius` from the
// origin, and `radius` must be at least two cut-offs. The clusters must have the same shortcut, and
// no images.
std::vector<Response> evaluate_apart(const std::vector<Cluster> &clusters, double radius,
                                     ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
