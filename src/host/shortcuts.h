#pragma once

#include "host/force_field.h"
#include "lattice/crystal.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// The force field's shortcut, if it gives the plain answer for a shaken piece of the crystal and
// its image in a skew mirror. That also shows that the potential prefers no direction and no order
// of the atoms. Collective, and no cluster may be held. The force field keeps the verdict.
Shortcut proven_shortcut(const Crystal &crystal, ForceField &force_field,
                         const Communicator &ranks);

// With the terms of only those atoms that lie within `radius` of `centre`.
Cluster with_terms_near(Cluster cluster, const Vector3d &centre, double radius);

}  // namespace multipole_bc
