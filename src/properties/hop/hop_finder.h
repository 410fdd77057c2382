#pragma once

#include "properties/hop/hop.h"

// Finds a hop's path on a small ball, and solves its start, saddle and end in the infinite crystal.
// All places are those of the solved crystal. The hop gets neither IDs nor diagnostics here.
namespace multipole_bc {

// A minimum may take this share of the barrier's tolerance, so that enough is left for the saddle.
// Most defects meet it with their first crystal, whose radius aims at half the tolerance.
constexpr double share_of_minimum = 0.6;

// Both throw Failure if there is no saddle, and Interruption if the monitor stops them.
Hop hop_of_moves(const SolvedDefect &start, const std::vector<Move> &moves,
                 const HopRequest &request, const Resources &resources);
Hop hop_over_saddle(const Problem &near_saddle, const HopRequest &request,
                    const Resources &resources);

// Tells the monitor which point of the hop is solved next.
void note_point_of_hop(const char *name, const Resources &resources);

}  // namespace multipole_bc
