#pragma once

#include <array>

#include "lattice/region.h"

// Sums over the sites around a line converge as powers of the radius. They are taken under smooth
// windows, in which the lattice's graininess cancels, and are then extrapolated to an infinite
// window. See docs/line_method.md, "The energy".
namespace multipole_bc {

// A weight that is one near the line, and fades smoothly to zero at its radius.
class LineWindow {
 public:
  explicit LineWindow(double radius) : radius_(radius) {}

  // Returns the value and the first two derivatives at the distance r from the line.
  Eigen::Array3d at(double r) const;
  // Returns the radius of the sharp window that has the same sum of r^-2 as this window raised to
  // the `power`.
  double sharp_radius(int power = 1) const;

 private:
  double radius_;
};

// Three windows fix a limit and two terms of its approach.
constexpr int window_count = 3;
// The widest window comes first, and has this radius.
std::array<LineWindow, window_count> windows_within(double radius);

// The limit of sums under those windows, with an entry for each quantity.
struct Extrapolation {
  VectorXd value;
  double rest = 0.0;    // This is the most that any limit lies beyond the widest window's sum.
  double spread = 0.0;  // This is the most by which the two ways to extrapolate differ.
};
// `sums` has a column for each window and a row for each quantity. To leading order they miss their
// limits by a multiple of radius^-power.
Extrapolation extrapolate(const MatrixXd &sums, int power);

}  // namespace multipole_bc
