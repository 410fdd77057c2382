#pragma once

#include "tasks/resources.h"
#include "tasks/seed.h"

// A dislocation that is inserted into a perfect crystal starts from its Volterra field. See
// docs/line_method.md, "Forming the core".
namespace multipole_bc {

// Returns the seed of a dislocation that no atoms describe: the lowest core to which its shaken
// elastic field relaxes. The core forms in a crystal of a fixed size, unless that has more than
// `most_atoms`, because a core with several minima could otherwise reach another one at each
// radius. `kind` must be a dislocation. Throws Failure if the atoms or the memory allow no crystal.
// All ranks call this together.
Seed relaxed_dislocation(const std::shared_ptr<const DefectKind> &kind, double most_atoms,
                         const Resources &resources);

}  // namespace multipole_bc
