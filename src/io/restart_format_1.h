#pragma once

#include "io/restart.h"

namespace multipole_bc {

Progress decode_format_1(const std::vector<double> &numbers);

}  // namespace multipole_bc
