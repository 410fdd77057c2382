#pragma once

#include "library.h"

// These are the functions of LAMMPS's C interface that the plugin calls. They are weak references,
// so that the plugin also opens in a Python process without LAMMPS. See python_entry.cpp.
#pragma weak lammps_config_has_mpi_support
#pragma weak lammps_error
#pragma weak lammps_extract_global
#pragma weak lammps_extract_setting
#pragma weak lammps_version

namespace multipole_bc {

// Returns whether the program that has opened the plugin has all of those functions.
inline bool has_c_interface() {
  return &lammps_config_has_mpi_support != nullptr && &lammps_error != nullptr &&
         &lammps_extract_global != nullptr && &lammps_extract_setting != nullptr &&
         &lammps_version != nullptr;
}

}  // namespace multipole_bc
