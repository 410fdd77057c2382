// Whether the LAMMPS that opened the plugin is the one that it was compiled for.
//
// Class layouts differ between builds, so only LAMMPS's C interface is used here.

#ifndef MULTIPOLE_BC_LAMMPS_ABI_COMPATIBILITY_H
#define MULTIPOLE_BC_LAMMPS_ABI_COMPATIBILITY_H

#include <optional>
#include <string>

namespace multipole_bc {

// The release compiled for, as LAMMPS spells it: "22 Jul 2025". Lives as long as the plugin.
const char *compiled_lammps_release();

// What differs and what to do about it, or nothing if it fits. Not collective.
std::optional<std::string> find_mismatch(void *lammps);

}  // namespace multipole_bc

#endif
