#pragma once

#include "solvers/quasi_newton.h"

namespace multipole_bc {

struct ClimbResult {
  SearchOutcome outcome;
  Landscape::Point point;
  Mode mode;                // the lowest, roughly
  double compliance = 0.0;  // of the flattest mode that was met
};

// Goes up the lowest mode and down all others, from `position` to a saddle. `direction` is a force
// that pushes roughly along that mode. No atom goes farther than `first_move` in the first step.
// The last point evaluated is the final position.
ClimbResult climb_to_saddle(Landscape &landscape, VectorXd &position, const VectorXd &direction,
                            const SearchLimits &limits, double first_move);

}  // namespace multipole_bc
