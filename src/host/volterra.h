#pragma once

#include "host/elasticity.h"
#include "lattice/volterra_field.h"

namespace multipole_bc {

// The same dislocation, with the terms that anisotropic elasticity gives its field in this host.
VolterraField volterra_field(VolterraField volterra, const Host &host);
// A: the energy per length of that field between two radii, over the logarithm of their ratio.
double prelogarithmic_factor(const VolterraField &volterra, const Host &host);

}  // namespace multipole_bc
