#pragma once

#include "model/assessment.h"

// One update of the boundary, from the sources of a relaxed state to the next far field. See
// docs/method.md, "The iteration". All ranks call these functions together.
namespace multipole_bc {

// Multiplies a field on `region` by the paper's cut-off function for the model's free radius.
Field under_smooth_window(const Model &model, const Region &region, const Field &sources);

// Returns the boundary that the model's method makes of the sources `inside`, which live on
// Domain::free, and of the correctors' sources `outer`.
Boundary boundary_from(const Model &model, Field inside, std::optional<Field> outer = {});
// Returns the boundary that follows an assessed state, with new correctors if it needs them.
Boundary next_boundary(const Model &model, const State &state, const Assessment &assessment);
// Returns the largest move of a clamped site from `u` to `next`, as a share of the shell's largest
// displacement. Both fields live on Domain::coupled.
double shell_change(const Model &model, const Field &u, const Field &next);

}  // namespace multipole_bc
