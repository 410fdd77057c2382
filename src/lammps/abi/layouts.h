// Two updates of one release report the same date, but may lay their classes out differently. This
// header compares the layouts. See docs/architecture.md, "LAMMPS releases".

#pragma once

#include <optional>
#include <string>

namespace multipole_bc {

// Returns the name of a class that the running LAMMPS lays out otherwise than the headers from
// which the plugin was compiled. Call it only if the release and the integer sizes agree, and no
// symbol is missing. It changes nothing in LAMMPS, and is not collective.
std::optional<std::string> class_with_other_layout(void *lammps);

}  // namespace multipole_bc
