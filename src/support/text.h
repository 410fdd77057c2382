#pragma once

#include <string>

namespace multipole_bc {

// Formats like printf, into a string. LAMMPS's fmt library differs between releases, so it is not
// used.
std::string text(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Returns a count with its noun, such as "1 atom" or "2 atoms".
std::string counted(double count, const char *noun);

}  // namespace multipole_bc
