#pragma once

#include "io/restart.h"

namespace multipole_bc {

// Reads a record of format 1, which has no keys and holds only a clamped sample.
Progress decode_format_1(const std::vector<double> &numbers);

}  // namespace multipole_bc
