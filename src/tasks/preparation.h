#pragma once

#include "tasks/resources.h"

namespace multipole_bc {

// Builds a model's Green's function under the eyes of the monitor. Returns false if the monitor has
// stopped that. The call is collective.
bool prepare_far_field(const Model &model, const Resources &resources);

}  // namespace multipole_bc
