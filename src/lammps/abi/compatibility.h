// This header checks that the LAMMPS which opened the plugin is the build that the plugin was
// compiled for. See docs/architecture.md, "LAMMPS releases".
//
// Class layouts differ between builds, so this file uses only LAMMPS's C interface.

#ifndef MULTIPOLE_BC_LAMMPS_ABI_COMPATIBILITY_H
#define MULTIPOLE_BC_LAMMPS_ABI_COMPATIBILITY_H

#include <optional>
#include <string>

namespace multipole_bc {

// Returns the release that the plugin was compiled for, as LAMMPS spells it: "22 Jul 2025". The
// string lives as long as the plugin.
const char *compiled_lammps_release();

// Returns a message that says what differs and what to do about it, or nothing if the plugin fits.
// The call is not collective.
std::optional<std::string> find_mismatch(void *lammps);

}  // namespace multipole_bc

#endif
