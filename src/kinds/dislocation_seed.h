#pragma once

#include "tasks/resources.h"
#include "tasks/seed.h"

// A dislocation that is inserted into a perfect crystal starts from its Volterra field. See
// docs/line_method.md, "A dislocation's field".
namespace multipole_bc {

// Returns the seed of a dislocation that no atoms describe, by relaxing its elastic field. The core
// forms in one crystal of a fixed size, whatever the settings, because a core with several minima
// could otherwise reach another one at each radius. `kind` must be a dislocation. All ranks call
// this together.
Seed relaxed_dislocation(const std::shared_ptr<const DefectKind> &kind, const Resources &resources);

}  // namespace multipole_bc
