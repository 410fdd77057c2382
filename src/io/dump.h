#pragma once

#include <cstdint>
#include <string>

#include "tasks/relax.h"

namespace multipole_bc {

// The free atoms and their shell as one frame of a LAMMPS text dump. All ranks call it, and the
// first gets the text. See docs/formats.md, "The dump".
std::string to_dump(const RelaxedCrystal &relaxed, std::int64_t timestep);

}  // namespace multipole_bc
