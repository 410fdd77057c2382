#pragma once

#include "host/force_field.h"
#include "lattice/crystal.h"
#include "parallel/communicator.h"

// A shortcut lets the potential be evaluated on only some of a cluster's atoms. These functions
// test and use it. See docs/method.md, "Fewer atoms".
namespace multipole_bc {

// Returns the shortcut that the force field offers if it passes a trial, and otherwise
// Shortcut::None. The shortcut must give the plain response for a shaken piece of the crystal
// together with its image in a skew mirror. The trial also shows that the potential prefers no
// direction and no order of the atoms. The call is collective, and no cluster may be held. The
// force field remembers the outcome.
Shortcut proven_shortcut(const Crystal &crystal, ForceField &force_field,
                         const Communicator &ranks);

// Returns the cluster under Shortcut::Terms, with terms only for the atoms within `radius` of
// `centre`.
Cluster with_terms_near(Cluster cluster, const Vector3d &centre, double radius);

}  // namespace multipole_bc
