#pragma once

#include "host/elasticity.h"

namespace multipole_bc {

// The host's dislocation with the field of anisotropic elasticity.
VolterraField volterra_field(const Host &host);
// A: the energy per length of that field between two radii, over the logarithm of their ratio.
double prelogarithmic_factor(const VolterraField &slip, const Host &host);

}  // namespace multipole_bc
