#pragma once

#include "farfield/far_field.h"

namespace multipole_bc {

// Returns the Medium around a point defect in three dimensions. Throws Failure if the host is
// unstable. See docs/method.md, "The far field".
std::shared_ptr<const Medium> point_medium(Host host);

}  // namespace multipole_bc
