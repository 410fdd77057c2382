#pragma once

#include "solvers/defect_landscape.h"

namespace multipole_bc {

struct SolverEnd {
  State state;
  Forces forces;
  SearchOutcome outcome;
  double compliance = 0.0;   // of the softest direction that the descent met
  SearchState search_state;  // it has a history only if the solve was cut short
};

// One minimisation, with the lattice Green's function as preconditioner. If the model's method
// allows it the shell moves with every step, and the boundary ends converged. The start is made
// exactly symmetric under `symmetry`, and every step keeps it so. With the `course` of a solve that
// ended at `start`, it goes on as that would have.
SolverEnd descend(const Model &model, State start, const PointGroup &symmetry,
                  const SearchLimits &limits, ModelForces &source, Monitor &monitor,
                  SearchState search_state = {});

// The same to a saddle, whose unstable mode is roughly that along which `uphill` pushes.
SolverEnd ascend(const Model &model, State start, const PointGroup &symmetry,
                 const AtomVectors &uphill, const SearchLimits &limits, ModelForces &source,
                 Monitor &monitor);

}  // namespace multipole_bc
