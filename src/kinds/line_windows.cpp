#include "kinds/line_windows.h"

#include <algorithm>
#include <cmath>

namespace multipole_bc {
namespace {

// A window starts to fade at this share of its radius, and the windows' radii are these shares of
// the widest. The narrowest then starts to fade just outside the free sites, if the source radius
// is 2.5 times the free radius.
constexpr double fading_from = 0.6;
constexpr std::array<double, window_count> window_shares = {1.0, 0.84, 0.7};

// Returns the limit of sums that miss it by any mix of these two functions of the radius.
template <class Leading, class Next>
VectorXd limit_under(const MatrixXd &sums, Leading leading, Next next) {
  Matrix3d laws;
  for (Index n = 0; n < window_count; ++n) {
    laws.row(n) << 1.0, leading(window_shares[n]), next(window_shares[n]);
  }
  return sums * laws.inverse().row(0).transpose();
}

}  // namespace

// The window is the polynomial whose slope is a multiple of (t (1 - t))^5.
Eigen::Array3d LineWindow::at(double r) const {
  const double width = (1.0 - fading_from) * radius_;
  const double t = std::clamp((r - fading_from * radius_) / width, 0.0, 1.0);
  const double hump = t * (1.0 - t), fourth = hump * hump * hump * hump, cube = t * t * t;
  const double faded =
      cube * cube * (462.0 - t * (1980.0 - t * (3465.0 - t * (3080.0 - t * (1386.0 - 252.0 * t)))));
  return {1.0 - faded, -2772.0 * fourth * hump / width,
          -13860.0 * fourth * (1.0 - 2.0 * t) / (width * width)};
}

double LineWindow::sharp_radius(int power) const {
  // The midpoint rule converges fast, as the integrand vanishes to fifth order at both ends.
  constexpr int steps = 200;
  const double step = (1.0 - fading_from) * radius_ / steps;
  double logarithm = 0.0;
  for (int n = 0; n < steps; ++n) {
    const double r = radius_ - (n + 0.5) * step;
    logarithm -= power * std::pow(at(r)[0], power - 1) * at(r)[1] * std::log(r / radius_) * step;
  }
  return radius_ * std::exp(logarithm);
}

std::array<LineWindow, window_count> windows_within(double radius) {
  return {LineWindow(window_shares[0] * radius), LineWindow(window_shares[1] * radius),
          LineWindow(window_shares[2] * radius)};
}

// The next term has a logarithm around a compact core, and falls faster by two around a wide one.
Extrapolation extrapolate(const MatrixXd &sums, int power) {
  const auto leading = [&](double r) { return std::pow(r, -power); };
  const VectorXd wide = limit_under(sums, leading, [&](double r) { return leading(r) / (r * r); });
  const VectorXd compact =
      limit_under(sums, leading, [&](double r) { return leading(r) * std::log(r); });
  const VectorXd value = 0.5 * (wide + compact);
  return {value, largest_entry(value - sums.col(0)), largest_entry(wide - compact)};
}

}  // namespace multipole_bc
