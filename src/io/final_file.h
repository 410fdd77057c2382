#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

struct Destination {
  static constexpr double largest_id = 9e15;  // that a double holds exactly

  std::int64_t id = 0;
  Vector3d position;
};

// The text of a file for LAMMPS's `neb ... final`: a count, and that many lines of ID x y z. Throws
// Failure with the file's `name` and the line that is wrong.
std::vector<Destination> parse_final_file(const std::string &content, const std::string &name);

}  // namespace multipole_bc
