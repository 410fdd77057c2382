#pragma once

#include "clients/moment_iteration.h"

namespace multipole_bc {

// Decides how many minimisations one command for the whole sequence runs.
// See docs/minimize_multipole.md.
class Sequence {
 public:
  // Comes after each minimisation. `iteration` is null if nothing is clamped, and
  // `is_preconditioned` says whether the plugin's own solver has run. Throws Failure if the
  // iteration keeps restarting.
  bool needs_another(const MomentIteration *iteration, bool is_preconditioned);

 private:
  int finished_rounds_ = 0, cut_rounds_ = 0;
};

}  // namespace multipole_bc
