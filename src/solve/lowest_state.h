#pragma once

#include "solve/solved_defect.h"

namespace multipole_bc {

// Looks for lower minima of the same atoms, and returns the lowest with its `search` filled in.
// That is `start` itself unless another state is clearly lower. All ranks call this together. See
// docs/lowest_state.md, "Method".
SolvedDefect lowest_state_from(const SolvedDefect &start, const Resources &resources);

}  // namespace multipole_bc
