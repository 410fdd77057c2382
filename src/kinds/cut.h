#pragma once

#include <functional>

#include "host/host.h"

// Across the cut of a dislocation with an edge part, the true neighbours of a site are a Burgers
// vector away from the sites that H joins it to. Sources on the cut make up for that. See
// docs/line_method.md, "The correctors". All ranks call these functions together.
namespace multipole_bc {

// Returns H[u] less the same sum over the true neighbours, on `target`. With these sources, G * s
// can slip across the cut. `u` lives on `region`, whose crystal must have a dislocation. The result
// is zero for a screw.
Field sources_on_cut(const Host &host, const Region &region, const Field &u, const Region &target);

// The field of a `change` of the outer sources needs sources on the cut, which `cut_of` gives, and
// their field needs some again. Plain updates would diverge, because waves along the cut are
// several times stiffer than G takes them for. This returns the change with the missing sources
// added, by a few steps that each leave the least residual.
Field with_own_cut_sources(Field change, const std::function<Field(const Field &)> &cut_of,
                           const Communicator &ranks);

}  // namespace multipole_bc
