#pragma once

#include "farfield/far_field.h"

namespace multipole_bc {

// The host around a line, or around a point in two dimensions.
// Throws Failure if the host is unstable.
std::shared_ptr<const Medium> line_medium(Host host);

}  // namespace multipole_bc
