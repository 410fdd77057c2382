#pragma once

#include "model/assessment.h"
#include "solvers/relaxation.h"
#include "tasks/seed.h"

// Solves one model on the plugin's own crystal, by the model's method. See docs/method.md, "The
// iteration". All ranks call these functions together.
namespace multipole_bc {

// A model, the state that it was relaxed to, and the assessment of that state.
struct RelaxedCrystal {
  Model model;
  State state;
  Assessment assessment;
  int updates = 0;  // The boundary was updated this many times.

  const Result &result() const { return assessment.result; }
};

// Asks for a saddle in place of a minimum.
struct Climb {
  AtomVectors uphill;   // These forces push along the saddle's unstable mode.
  SearchLimits limits;  // These are the user's limits.
};

// How far relax() goes, and what it may assume.
struct RelaxPlan {
  double force_tolerance = 0.0;  // It bounds the two-norm of the forces.
  // Whether the seed's own relaxation stands for order 0, so that its sources give the first
  // update.
  bool skips_order_zero = false;
  double strain_uncertainty = 0.0;
  std::optional<Climb> climb;
  // Whether the search goes to the nearest stationary point, and not downhill.
  bool may_be_saddle = false;
};

// Relaxes the seed in the model, and returns the assessed state and why the last search stopped.
std::pair<RelaxedCrystal, Stop> relax(const Model &model, const Seed &seed, const RelaxPlan &plan,
                                      ForceField &force_field, Monitor &monitor);

// Relaxes only far enough to find a core's shape. The model's method must allow one solve.
State roughly_relaxed(const Model &model, const Seed &seed, ForceField &force_field,
                      Monitor &monitor);

// Returns the seed for another model of `kind`, whose host may be a deformed copy of the present
// one.
Seed seed_from(const RelaxedCrystal &relaxed, const DefectKind &kind);

}  // namespace multipole_bc
