#include "farfield/windows.h"

#include <algorithm>
#include <cmath>

namespace multipole_bc {
namespace {

double bump(double t) { return std::pow(t * (1.0 - t), 2); }
double fade(double t) { return 1.0 - t * t * (3.0 - 2.0 * t); }

}  // namespace

double smooth_window(double r, double radius) {
  const double t = std::clamp(3.0 * r / radius - 1.0, 0.0, 1.0);
  return 1.0 - std::pow(t, 4) * (35.0 - t * (84.0 - t * (70.0 - 20.0 * t)));
}

TailWeights::TailWeights(double inner, double outer, int power) : inner_(inner), outer_(outer) {
  constexpr int steps = 1000;
  double missing = std::pow(outer, 3 - power) / (power - 3);
  double under_bump = 0.0;
  for (int n = 0; n < steps; ++n) {
    const double t = (n + 0.5) / steps;
    const double layer = std::pow(inner + t * (outer - inner), 2 - power) * (outer - inner) / steps;
    missing += (1.0 - fade(t)) * layer;
    under_bump += bump(t) * layer;
  }
  bump_height_ = missing / under_bump;
}

double TailWeights::operator()(double r) const {
  const double t = std::clamp((r - inner_) / (outer_ - inner_), 0.0, 1.0);
  return fade(t) + bump_height_ * bump(t);
}

}  // namespace multipole_bc
