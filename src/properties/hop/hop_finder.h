#pragma once

#include "properties/hop/hop.h"

// These functions find a hop's path on a small ball, and solve its minima and saddles in the
// infinite crystal. All positions are those of the solved crystal. The caller adds the atoms' IDs
// and the diagnostics. See docs/method.md, "Solving the saddle and the ends".
namespace multipole_bc {

// Both functions throw Failure if there is no saddle, and Interruption if the monitor stops them.
Hop hop_of_moves(const SolvedDefect &start, const std::vector<Move> &moves,
                 const HopRequest &request, const Resources &resources);
Hop hop_over_saddle(const Problem &near_saddle, const HopRequest &request,
                    const Resources &resources);

}  // namespace multipole_bc
