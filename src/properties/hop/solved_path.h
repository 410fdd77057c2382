#pragma once

#include "properties/hop/hop.h"

// Solves the minima and the saddles of a coarse path in the infinite crystal. See docs/method.md,
// "Solving the saddle and the ends".
namespace multipole_bc {

// A minimum may take this fraction of the barrier's tolerance, so that enough is left for the
// saddle. Most defects meet that limit with their first crystal, whose radius aims at half the
// tolerance.
constexpr double share_of_minimum = 0.6;

// Returns the hop along a path that has a saddle. Each point is solved as a copy of `pattern`.
// Without a `start`, the hop starts from the lower end of the path. The hop has no steps if its
// highest point turns out to have no unstable mode.
Hop solve_path(CoarsePath path, const Problem &pattern, const SolvedDefect *start,
               const HopRequest &request, const Resources &resources);

// Tells the monitor which point of the hop is solved next.
void note_point_of_hop(const char *name, const Resources &resources);

}  // namespace multipole_bc
