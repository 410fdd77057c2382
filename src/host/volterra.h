#pragma once

#include "host/elasticity.h"
#include "lattice/volterra_field.h"

// These functions solve anisotropic linear elasticity for a straight dislocation in a host. See
// docs/line_method.md, "A dislocation's field".
namespace multipole_bc {

// Returns the same dislocation, with the terms and the sublattice shifts that its field has in this
// host.
VolterraField volterra_field(VolterraField volterra, const Host &host);
// Returns the factor A, an energy per length. The field's energy per length between the radii r1
// and r2 is A ln(r2 / r1).
double prelogarithmic_factor(const VolterraField &volterra, const Host &host);

}  // namespace multipole_bc
