#pragma once

#include "model/model.h"
#include "solvers/quasi_newton.h"

namespace multipole_bc {

// The potential's forces on the atoms of Domain::coupled, the clamped ones too, and an energy whose
// slope they are.
struct Forces {
  Field sites;
  Matrix3Xd extras;  // on every rank
  double energy = 0.0;
};

// Where a solver gets its forces: from a cluster of the plugin's own, or from the user's atoms.
class ForceSource {
 public:
  virtual ~ForceSource() = default;
  // May amend state.u where an atom cannot go as far. While the shell moves, state.boundary has
  // only its sources; otherwise it is empty.
  virtual Forces forces_at(State &state) = 0;
};

// Whoever watches a solve. All ranks must answer alike.
class Monitor {
 public:
  virtual ~Monitor() = default;
  virtual bool begin_step() { return true; }  // false stops the solve
  virtual void end_step(double /*energy_drop*/, double /*force_norm*/) {}
};

struct Solution {
  State state;
  Forces forces;
  SearchOutcome outcome;
  double compliance = 0.0;  // of the softest direction that the descent met
  Course course;            // it has a history only if the solve was cut short
};

// One minimisation, with the lattice Green's function as preconditioner. If the model's method
// allows it the shell moves with every step, and the boundary ends converged. The start is made
// exactly symmetric under `symmetry`, and every step keeps it so. With the `course` of a solve that
// ended at `start`, it goes on as that would have.
Solution descend(const Model &model, State start, const PointGroup &symmetry,
                 const SearchLimits &limits, ForceSource &source, Monitor &monitor,
                 Course course = {});

}  // namespace multipole_bc
