#pragma once

#include "solvers/defect_landscape.h"

// One search for a stationary state of a model, with its boundary and its correctors. See
// docs/method.md, "The solver". All ranks call these functions together.
namespace multipole_bc {

// Where a search has ended, and why.
struct SolverEnd {
  State state;
  Forces forces;
  SearchOutcome outcome;
  double compliance = 0.0;   // This is the Descent::compliance() of the search.
  SearchState search_state;  // It has a history only if the solve was cut short.
};

// Minimises the energy, with the lattice Green's function as preconditioner. If the model's method
// allows it, the shell moves with every step, and the boundary ends converged. The start is made
// exactly symmetric under `symmetry`, and every step keeps it so. Given the `search_state` of a
// solve that ended at `start`, this goes on as that solve would have.
SolverEnd descend(const Model &model, State start, const PointGroup &symmetry,
                  const SearchLimits &limits, ModelForces &source, Monitor &monitor,
                  SearchState search_state = {});

// Climbs to a saddle in the same way. The forces `uphill` push roughly along its unstable mode.
SolverEnd ascend(const Model &model, State start, const PointGroup &symmetry,
                 const AtomVectors &uphill, const SearchLimits &limits, ModelForces &source,
                 Monitor &monitor);

// Goes to the stationary point next to `start` in the same way, whatever its unstable modes.
SolverEnd settle(const Model &model, State start, const PointGroup &symmetry, SearchLimits limits,
                 ModelForces &source, Monitor &monitor);

}  // namespace multipole_bc
