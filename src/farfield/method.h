#pragma once

#include <algorithm>
#include <optional>

#include "farfield/windows.h"

namespace multipole_bc {

/// The far field is either the multipole expansion of the sources, or their convolution with the
/// lattice Green's function. Restart files store these numbers.
enum class PredictorKind { Multipole = 0, Lattice = 1 };

// These caps on the number of updates are arbitrary, and far above what a settling boundary needs.
constexpr int max_order = 50;
constexpr int max_auto_updates = 20;

/// How the boundary follows from the free atoms. The defaults are the paper's. See docs/method.md,
/// "The iteration".
struct Method {
  /// The boundary is updated this many times. With no value, it is updated until it stops changing.
  std::optional<int> order = 2;
  Window window = Window::Sharp;
  int terms = 3;  ///< The multipole expansion keeps this many powers of the distance.
  PredictorKind predictor = PredictorKind::Multipole;

  static Method fastest() { return {std::nullopt, Window::Sharp, 3, PredictorKind::Lattice}; }

  /// Whether the converged boundary is the exact harmonic one. The shell can then move with every
  /// step of a solver, and one minimisation solves the infinite crystal.
  bool allows_one_solve() const {
    return !order && predictor == PredictorKind::Lattice && window == Window::Sharp;
  }
  /// The nonlinear correctors fall as r^-5, like the expansion's fourth term.
  bool has_correctors() const {
    return window == Window::Sharp && (predictor == PredictorKind::Lattice || terms > 3);
  }
  /// Returns how many updates remain after a minimisation whose proposed boundary would move the
  /// shell by the share `change`. With no order, that is one until the boundary has settled.
  int updates_left(int updates, double change) const {
    /// A further update would change the energy by the clamping error times the square of this
    /// share. The value was chosen by trial.
    constexpr double settled_change = 1e-4;
    if (order) return std::max(0, *order - updates);
    return change <= settled_change ? 0 : 1;
  }
};

}  // namespace multipole_bc
