#pragma once

#include <string>
#include <vector>

#include "properties/hop/hop.h"

namespace multipole_bc {

// Reads the text of a file for LAMMPS's `neb ... final`: a count, and that many lines of ID x y z.
// Throws Failure with the file's `name` and the line that is wrong.
std::vector<Destination> parse_final_file(const std::string &content, const std::string &name);

}  // namespace multipole_bc
