#pragma once

#include "properties/hop/hop.h"

// These functions find a hop's path on a small ball, and solve its start, saddle and end in the
// infinite crystal. All positions are those of the solved crystal. The caller adds the atoms' IDs
// and the diagnostics. See docs/method.md, "Solving the saddle and the ends".
namespace multipole_bc {

// A minimum may take this fraction of the barrier's tolerance, so that enough is left for the
// saddle. Most defects meet that limit with their first crystal, whose radius aims at half the
// tolerance.
constexpr double share_of_minimum = 0.6;

// Both functions throw Failure if there is no saddle, and Interruption if the monitor stops them.
Hop hop_of_moves(const SolvedDefect &start, const std::vector<Move> &moves,
                 const HopRequest &request, const Resources &resources);
Hop hop_over_saddle(const Problem &near_saddle, const HopRequest &request,
                    const Resources &resources);

// Tells the monitor which point of the hop is solved next.
void note_point_of_hop(const char *name, const Resources &resources);

}  // namespace multipole_bc
