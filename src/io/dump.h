#pragma once

#include <cstdint>
#include <string>

#include "tasks/coarse_path.h"

namespace multipole_bc {

// The free atoms and their shell, as a LAMMPS text dump. All ranks call it, and the first gets it.
std::string to_dump(const RelaxedCrystal &relaxed, std::int64_t timestep);
// A frame for each waypoint, numbered from zero.
std::string to_dump(const CoarsePath &trail);

}  // namespace multipole_bc
