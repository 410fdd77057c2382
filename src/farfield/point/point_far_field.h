#pragma once

#include "farfield/far_field.h"

namespace multipole_bc {

// The host around a point defect in three dimensions. Throws Failure if it is unstable.
std::shared_ptr<const Medium> point_medium(Host host);

}  // namespace multipole_bc
