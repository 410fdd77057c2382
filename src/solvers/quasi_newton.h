#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "solvers/landscape.h"

namespace multipole_bc {

// When a descent's force has fallen to `force`, or it would end, `change` may alter the landscape a
// little and move the position. It is asked again until it makes none, or calls one its last.
enum class Change { None, Last, Large };
struct LandscapeUpdate {
  double below_force = 0.0;
  std::function<Change(VectorXd &)> apply;
};

struct SearchLimits {
  double energy_tolerance = 0.0;  // relative to the energy
  double force_tolerance = 0.0;   // on the two-norm
  int steps = 0;
  int evaluations = 0;
  LandscapeUpdate update = {};
};

enum class Stop { MaxSteps, MaxEvaluations, Energy, Force, Stalled, Interrupted };

struct SearchOutcome {
  Stop stop = Stop::MaxSteps;
  int steps = 0;
  int evaluations = 0;  // the first one not counted
  double last_step_length = 0.0;
  double last_move = 0.0;  // largest change of a coordinate

  bool has_converged() const {
    return stop == Stop::Force || stop == Stop::Energy || stop == Stop::Stalled;
  }
};

struct Secant {
  VectorXd step, force_drop;
  double curvature;
  VectorXd overlaps;  // of the force drop with each earlier step
};

// Where a search is, and what it has learnt on the way. Another can go on from it.
struct SearchState {
  VectorXd position;
  std::deque<Secant> history;
  bool has_had_last_update = false;
  // What the last step interpolated for the position, with the energy above the true one.
  std::optional<Landscape::Point> guess = {};
};

// Preconditioned L-BFGS. Its line search compares slopes once energy differences drown in
// round-off. No coordinate changes by more than `max_move` in one step. The last point evaluated is
// the final position.
SearchOutcome minimize_quasi_newton(Landscape &landscape, SearchState &search_state,
                                    const SearchLimits &limits, double max_move);

}  // namespace multipole_bc
