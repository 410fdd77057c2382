#pragma once

#include "clients/progress.h"
#include "model/infinite_crystal.h"

namespace multipole_bc {

struct Assessment {
  Result result;  // all but max_force and correction
  Boundary proposed;
};

// From the state of the infinite crystal to the figures that are reported, and the next boundary.
Assessment assess(const CrystalState &state, const Defect &defect, const Progress &progress,
                  const Domain &domain, Predictor &predictor);

// Roughly the free radius at which the errors that depend on it would be ten times smaller.
double radius_for_tenth(const Progress &progress, const Domain &domain);

}  // namespace multipole_bc
