#pragma once

#include <array>

#include "lattice/region.h"

// Sums over the sites around a line converge as powers of the radius. They are taken under smooth
// windows, in which the lattice's graininess cancels, and continued to an infinite one.
namespace multipole_bc {

// One up to a share of its radius, and zero from there on.
class LineWindow {
 public:
  explicit LineWindow(double radius) : radius_(radius) {}

  // The value, the slope and the curvature.
  Eigen::Array3d at(double r) const;
  // The sharp window that has the same sum of r^-2 as this one to the `power`.
  double sharp_radius(int power = 1) const;

 private:
  double radius_;
};

constexpr int window_count = 3;
// The widest first.
std::array<LineWindow, window_count> windows_within(double radius);

// What the sums under these windows tend to, if they miss it by a multiple of radius^-power.
// `sums` has a column for each window and a row for each quantity.
struct Limit {
  VectorXd value;
  double rest = 0.0;    // the most that lies beyond the widest window
  double spread = 0.0;  // the most by which the ways to continue the sums differ
};
Limit limit_of(const MatrixXd &sums, int power);

}  // namespace multipole_bc
