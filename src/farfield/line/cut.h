#pragma once

#include "farfield/far_field.h"

namespace multipole_bc {

// Across the cut of an edge, the neighbours are a Burgers vector from those that H joins. This is
// H[u] less the same with the true neighbours, on `target`: the sources that let G * s slip there.
// It is zero for any other line.
Field cut_sources(const Host &host, const Region &region, const Field &u, const Region &target);

// A `change` of the outer sources needs some of those too, and they again. Waves along the cut are
// several times stiffer than G takes them for, so that plain updates would diverge. This adds what
// is missing, by a few steps that each leave the least residual.
Field with_own_cut_sources(const Host &host, const FarField &far_field, Field change);

}  // namespace multipole_bc
