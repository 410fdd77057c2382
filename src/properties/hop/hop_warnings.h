#pragma once

#include "properties/hop/hop.h"

// A hop's warnings say where it falls short of docs/method.md, "Solving the saddle and the ends".
namespace multipole_bc {

// Decides which warnings a hop gets. `farthest_atom` is the ID of the atom that ends farthest from
// its destination.
Diagnostics diagnose(const Hop &hop, std::int64_t farthest_atom);

}  // namespace multipole_bc
