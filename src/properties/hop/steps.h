#pragma once

#include <map>

#include "properties/hop/hop.h"

// A path with minima on the way is a series of elementary jumps. See docs/saddle_multipole.md,
// "Steps".
namespace multipole_bc {

// The minima and saddles that have been solved, by their numbers among the points of the path.
using SolvedPoints = std::map<std::size_t, StationaryPoint>;

// Scales the hop's path to the solved points, and gives the hop a step from each solved minimum to
// the next. The points must include the two ends and the top.
void divide_into_steps(Hop &hop, SolvedPoints solved);

// Drops the moving atoms that only give way in this jump.
void keep_leading_movers(Jump &jump);

}  // namespace multipole_bc
