#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "solvers/landscape.h"

// The minimiser, which is L-BFGS with the landscape's preconditioner as its first inverse Hessian.
// See docs/method.md, "The solver".
namespace multipole_bc {

// What a LandscapeUpdate has done: nothing, a change after which no other is needed, or a change so
// large that another update must follow.
enum class Change { None, Last, Large };

// A small change of the landscape during a minimisation, such as new nonlinear correctors. The
// minimiser calls `apply` when the force has fallen to `below_force`, or when it would otherwise
// end. `apply` may also move the position. The minimiser goes on, and calls `apply` again for as
// long as the answer is Change::Large.
struct LandscapeUpdate {
  double below_force = 0.0;
  std::function<Change(VectorXd &)> apply;
};

// These limits end a search. The first four have the meaning of those of LAMMPS's `minimize`.
struct SearchLimits {
  double energy_tolerance = 0.0;  // It bounds a step's drop in energy, relative to the energy.
  double force_tolerance = 0.0;   // It bounds the two-norm of the force.
  int steps = 0;
  int evaluations = 0;
  LandscapeUpdate update = {};
};

// Why a search has ended. It has stalled if round-off or a rough potential allows no more progress.
enum class Stop { MaxSteps, MaxEvaluations, Energy, Force, Stalled, Interrupted };

// How a search has ended, and what it has cost.
struct SearchOutcome {
  Stop stop = Stop::MaxSteps;
  int steps = 0;
  int evaluations = 0;  // The evaluation at the start is not counted.
  // The factor by which the last line search scaled its direction.
  double last_step_length = 0.0;
  double last_move = 0.0;  // The largest change of a coordinate in the last step.

  bool has_converged() const {
    return stop == Stop::Force || stop == Stop::Energy || stop == Stop::Stalled;
  }
};

// One step that L-BFGS remembers, with the force before the step less the force after it.
struct Secant {
  VectorXd step, force_drop;
  double curvature;   // This is force_drop . step.
  VectorXd overlaps;  // These are force_drop . step for each earlier step, the oldest first.
};

// The position of a minimisation and what it has learnt so far. A minimisation that was cut short
// can go on from this state as if it had not stopped.
struct SearchState {
  VectorXd position;
  std::deque<Secant> history;
  bool has_had_last_update = false;
  // If the last step interpolated the force at `position`, this is that force. Its energy is the
  // interpolated energy less the true one.
  std::optional<Landscape::Point> interpolated_point = {};
};

// Minimises the energy from `search_state`, and leaves the end there. No coordinate changes by more
// than `max_move` in one step. The line search integrates the slope once differences of the energy
// are lost in round-off. The last point that is evaluated is the final position.
SearchOutcome minimize_quasi_newton(Landscape &landscape, SearchState &search_state,
                                    const SearchLimits &limits, double max_move);

}  // namespace multipole_bc
