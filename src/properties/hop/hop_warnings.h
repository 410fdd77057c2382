#pragma once

#include "properties/hop/hop.h"

namespace multipole_bc {

// Decides which warnings a hop gets. `farthest_atom` is the ID of the atom that ends farthest from
// its destination.
Diagnostics diagnose(const Hop &hop, std::int64_t farthest_atom);

}  // namespace multipole_bc
