#pragma once

#include "model/assessment.h"
#include "solvers/relaxation.h"
#include "tasks/seed.h"

namespace multipole_bc {

// A model, the state that it was brought to, and what that is worth.
struct RelaxedCrystal {
  Model model;
  State state;
  Assessment assessment;
  int updates = 0;  // of the boundary

  const Result &result() const { return assessment.result; }
};

// The way to a saddle, in place of a minimum.
struct Climb {
  AtomVectors uphill;   // forces that push along its unstable mode
  SearchLimits limits;  // the user's
};

struct RelaxPlan {
  double force_tolerance = 0.0;  // on the two-norm
  // Whether the seed's own relaxation stands for order 0, so that its sources are the first update.
  bool skips_order_zero = false;
  double strain_uncertainty = 0.0;
  std::optional<Climb> climb;
};

// Runs the model's method on a cluster of the plugin's own.
std::pair<RelaxedCrystal, Stop> relax(const Model &model, const Seed &seed, const RelaxPlan &plan,
                                      ForceField &force_field, Monitor &monitor);

// Only to find a core's shape. The model's method must allow one solve.
State roughly_relaxed(const Model &model, const Seed &seed, ForceField &force_field,
                      Monitor &monitor);

// For another model in `host`, which may be a deformed copy of the present one.
Seed seed_from(const RelaxedCrystal &relaxed, const DefectKind &kind);

}  // namespace multipole_bc
