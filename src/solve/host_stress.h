#pragma once

#include "solve/solved_defect.h"

namespace multipole_bc {

// Warns if the host's stress changes the result, and says which lattice would be free of stress.
// All ranks call this together, since it may probe for that lattice.
Diagnostics warnings_of_stress(const SolvedDefect &solved, const Resources &resources);

}  // namespace multipole_bc
