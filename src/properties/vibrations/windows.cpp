#include "properties/vibrations/windows.h"

#include <cmath>

namespace multipole_bc {
namespace {

// The numbers in this block were chosen on the vacancy and the dumbbell in copper, and the
// interstitial in silicon.
// There are this many windows, and each is wider than the one before by this factor.
constexpr int count_of_windows = 4;
constexpr double widening_of_windows = 1.1;
// A window is flat up to this share of its radius, and at least this many atomic spacings beyond
// the defect. It needs this many spacings to fall.
constexpr double flat_share = 0.55, flat_margin = 1.0, least_taper = 1.5;
// The usual radius has this many atomic spacings more than the least. A narrower series cuts into
// the core, so its error grows with the square of the ratio.
constexpr double usual_margin = 2.3;
// What a limit still misses falls as R^-5. It is therefore about as large as these multiples of the
// limit's change since one and two windows before, and at least this share of the tail.
constexpr double margin_of_last_change = 1.6, margin_of_change_before = 0.65,
                 doubted_share_of_tail = 0.05;
// The midpoint rule takes this many points for the taper.
constexpr int points_of_taper = 200;

}  // namespace

double TaperedBall::tail() const {
  const double step = (radius - flat) / points_of_taper;
  double sum = std::pow(radius, -3) / 3.0;
  for (int n = 0; n < points_of_taper; ++n) {
    const double r = flat + (n + 0.5) * step;
    sum += (1.0 - weight(r)) * std::pow(r, -4) * step;
  }
  return sum;
}

WindowSeries::WindowSeries(double radius, double extent, double spacing)
    : margin_(std::max(1.0, std::pow(usual_radius(extent, spacing) / radius, 2))) {
  for (int n = count_of_windows - 1; n >= 0; --n) {
    const double outer = radius / std::pow(widening_of_windows, n);
    windows_.push_back({std::max(flat_share * outer, extent + flat_margin * spacing), outer});
  }
}

double WindowSeries::least_radius(double extent, double spacing) {
  return std::pow(widening_of_windows, count_of_windows - 1) *
         (extent + (flat_margin + least_taper) * spacing);
}

double WindowSeries::usual_radius(double extent, double spacing) {
  return least_radius(extent, spacing) + usual_margin * spacing;
}

double WindowSeries::limit_at(const VectorXd &sums, Index last) const {
  const double tail = windows_[last].tail(), tail_before = windows_[last - 1].tail();
  return sums[last] + (sums[last] - sums[last - 1]) * tail / (tail_before - tail);
}

Limit WindowSeries::limit_of(const VectorXd &sums) const {
  const Index last = size() - 1;
  const double limit = limit_at(sums, last);
  return {limit,
          margin_ * std::max({margin_of_last_change * std::abs(limit - limit_at(sums, last - 1)),
                              margin_of_change_before * std::abs(limit - limit_at(sums, last - 2)),
                              doubted_share_of_tail * std::abs(limit - sums[last])})};
}

double WindowSeries::weight_in_limit(double r) const {
  return limit_at(VectorXd::NullaryExpr(size(), [&](Index n) { return windows_[n].weight(r); }),
                  size() - 1);
}

}  // namespace multipole_bc
