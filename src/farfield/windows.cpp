#include "farfield/windows.h"

#include <algorithm>
#include <cmath>

namespace multipole_bc {
namespace {

double bump(double t) { return std::pow(t * (1.0 - t), 2); }
double fade(double t) { return 1.0 - smooth_step(t); }

}  // namespace

double smooth_window(double r, double radius) {
  const double t = std::clamp(3.0 * r / radius - 1.0, 0.0, 1.0);
  return 1.0 - std::pow(t, 4) * (35.0 - t * (84.0 - t * (70.0 - 20.0 * t)));
}

TailWeights::TailWeights(double inner, double outer, const std::vector<int> &powers, int dimensions)
    : inner_(inner), outer_(outer) {
  constexpr int steps = 1000;  // The midpoint rule is then good to about 1e-6.
  const auto count = static_cast<Index>(powers.size());
  const double width = 1.0 - inner / outer;  // Lengths are in units of `outer`.
  VectorXd missing(count);
  MatrixXd under_bumps = MatrixXd::Zero(count, count);
  for (Index p = 0; p < count; ++p) {
    missing[p] = 1.0 / (powers[p] - dimensions);
    for (int n = 0; n < steps; ++n) {
      const double t = (n + 0.5) / steps;
      const double layer =
          std::pow(1.0 - (1.0 - t) * width, dimensions - 1 - powers[p]) * width / steps;
      missing[p] += (1.0 - fade(t)) * layer;
      for (Index k = 0; k < count; ++k) under_bumps(p, k) += bump(t) * std::pow(t, k) * layer;
    }
  }
  bump_heights_ = least_squares(under_bumps, missing);
}

double TailWeights::share_of_layer(double r) const {
  return std::clamp((r - inner_) / (outer_ - inner_), 0.0, 1.0);
}

double TailWeights::operator()(double r) const { return fade(share_of_layer(r)) + of_missing(r); }

double TailWeights::of_missing(double r) const {
  const double t = share_of_layer(r);
  double height = 0.0;
  for (const double coefficient : bump_heights_.reverse()) height = height * t + coefficient;
  return height * bump(t);
}

}  // namespace multipole_bc
