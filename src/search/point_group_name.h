#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// Returns the Hermann-Mauguin symbol of a crystal's point group, such as "-43m", from its Cartesian
// rotations and reflections. These may repeat. Returns nothing if they do not form a group.
std::optional<std::string> point_group_name(const std::vector<Matrix3d> &rotations);

}  // namespace multipole_bc
