#pragma once

#include "solvers/quasi_newton.h"

// The search for the nearest stationary point, be it a minimum or a saddle. See
// docs/rates_method.md, "Solving the same state again".
namespace multipole_bc {

// Brings the force to zero by Anderson's mixing, with the landscape's preconditioner. The start
// must be so near the stationary point that the force is almost linear between them. The last point
// that is evaluated is the final `position`. LandscapeUpdate::apply is called each time the search
// ends.
SearchOutcome find_stationary_point(Landscape &landscape, VectorXd &position,
                                    const SearchLimits &limits);

}  // namespace multipole_bc
