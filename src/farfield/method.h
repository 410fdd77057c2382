#pragma once

#include <algorithm>
#include <optional>

#include "farfield/windows.h"

namespace multipole_bc {

// Stored in restart files by number.
enum class PredictorKind { Multipole = 0, Lattice = 1 };

constexpr int max_order = 50;
constexpr int max_auto_updates = 20;

// How the boundary follows from the free atoms. The defaults are the paper's.
struct Method {
  std::optional<int> order = 2;  // nothing: until the boundary stops changing
  Window window = Window::Sharp;
  int terms = 3;
  PredictorKind predictor = PredictorKind::Multipole;

  static Method fastest() { return {std::nullopt, Window::Sharp, 3, PredictorKind::Lattice}; }

  // Whether the converged boundary is the exact harmonic one, so that it can move with every step.
  bool allows_one_solve() const {
    return !order && predictor == PredictorKind::Lattice && window == Window::Sharp;
  }
  // The nonlinear correctors fall as r^-5, like the expansion's fourth term.
  bool has_correctors() const {
    return window == Window::Sharp && (predictor == PredictorKind::Lattice || terms > 3);
  }
  // After a minimisation, whose proposed boundary would move the shell by the share `change`.
  int updates_left(int updates, double change) const {
    // A further update would change the energy by the square of this share of the clamping error.
    constexpr double settled_change = 1e-4;
    if (order) return std::max(0, *order - updates);
    return change <= settled_change ? 0 : 1;
  }
};

}  // namespace multipole_bc
