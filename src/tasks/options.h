#pragma once

#include <optional>

#include "farfield/point/point_far_field.h"
#include "farfield/windows.h"

namespace multipole_bc {

constexpr int max_order = 50;
constexpr int max_auto_updates = 20;

struct Options {
  std::optional<int> order = 2;  // nothing: until the boundary stops changing
  std::optional<double> radius;
  std::optional<Vector3d> centre;
  Window window = Window::Sharp;
  int terms = 3;
  PredictorKind predictor = PredictorKind::Multipole;
  bool reports_corrector = false;  // per atom, in place of the displacement

  // Whether a calculation begun with `other` can go on with these. The order may differ.
  bool continues(const Options &other) const {
    return radius == other.radius && centre == other.centre && window == other.window &&
           terms == other.terms && predictor == other.predictor;
  }
  // Whether the converged boundary is the exact harmonic one, so that it can move with every step.
  bool allows_one_solve() const {
    return !order && predictor == PredictorKind::Lattice && window == Window::Sharp;
  }
};

}  // namespace multipole_bc
