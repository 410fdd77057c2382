#pragma once

#include "solvers/quasi_newton.h"

// The search for a saddle by eigenvector following. See docs/method.md, "Finding the path".
namespace multipole_bc {

// The end of a climb.
struct ClimbResult {
  SearchOutcome outcome;
  Landscape::Point point;
  Mode mode;  // This is an estimate of the lowest mode.
  // The displacement per force, |v|^2 / |v . K v|, along the flattest mode v that the climb has
  // met.
  double compliance = 0.0;
};

// Moves `position` up the lowest mode and down all other modes, until it is at a saddle.
// `direction` is a force that pushes roughly along the lowest mode. No atom moves farther than
// `first_move` in the first step. The last point that is evaluated is the final position.
ClimbResult climb_to_saddle(Landscape &landscape, VectorXd &position, const VectorXd &direction,
                            const SearchLimits &limits, double first_move);

}  // namespace multipole_bc
