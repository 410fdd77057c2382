#pragma once

#include "solvers/network.h"

// The string method closes the gaps in a path that dragging has left. See docs/method.md, "Where
// dragging fails".
namespace multipole_bc {

// Adds saddles and minima to the network until they lead from its start to its end, and returns
// that route. The route is empty if the search gives up.
std::vector<Link> close_gaps(Network &network, Landscape &landscape, const PathPlan &plan);

}  // namespace multipole_bc
