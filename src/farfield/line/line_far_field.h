#pragma once

#include "farfield/far_field.h"

namespace multipole_bc {

// Returns the medium of a host that repeats along a line, or of a plane. Its far fields are
// two-dimensional. Throws Failure if the host is unstable. See docs/line_method.md, "The Green's
// function".
std::shared_ptr<const Medium> line_medium(Host host);

}  // namespace multipole_bc
