// These functions ask the running LAMMPS about its classes, through the tables of virtual functions
// that it exports. They need no header of the class. See docs/architecture.md, "LAMMPS releases".

#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace multipole_bc {

// Returns the number of entries for virtual functions of a class in the namespace LAMMPS_NS, or
// nothing if the running LAMMPS does not export its table.
std::optional<std::size_t> count_of_virtuals(const std::string &class_name);

// Returns whether `object` points to an object of exactly this class. It may point anywhere.
bool is_instance(const void *object, const std::string &class_name);

}  // namespace multipole_bc
