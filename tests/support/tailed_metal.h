#pragma once

#include "support/models.h"

namespace multipole_bc {

// The toy metal with weak tails, which go as r^-6 and end abruptly at a cut-off.
struct TailedMetal {
  // The toy metal's second neighbours lie here.
  static const double shell;

  double tail_end = shell;
  // The tails have these values at the shell. The density of the perfect crystal is one.
  double energy = -1e-5, density = 0.0;
  // Whether the tail of the pair energy is shifted to end at zero, which leaves a kink.
  bool is_shifted = false;
  // A table would smear the end of the tails over about this length.
  double smearing = 0.0;
  // The potential states this cut-off if it is longer, so that the tails end at an inner one.
  double stated_cutoff = 0.0;

  models::EmbeddedAtoms potential(Shortcut shortcut = Shortcut::Images) const;
  TailedMetal ending_at(double end) const {
    TailedMetal other = *this;
    other.tail_end = end;
    return other;
  }
};

}  // namespace multipole_bc
