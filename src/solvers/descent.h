#pragma once

#include <algorithm>
#include <vector>

// A minimisation leaves some force, and its history shows how much energy that force is worth. See
// docs/method.md, "The solver".
namespace multipole_bc {

// The energies and forces along a minimisation. They show how much energy a given force was still
// worth, which in a soft direction is far more than the perfect crystal would suggest. See
// docs/accuracy.md, "The error estimate".
class Descent {
 public:
  void record(double energy, double force_squared) { points_.push_back({energy, force_squared}); }

  // Returns the largest 2 (E - E_last) / |F|^2, which is an inverse stiffness. It ignores energy
  // differences below `noise`, and points by a saddle that the minimisation has since left.
  double compliance(double noise) const {
    double largest = 0.0;
    double later_force_squared = 0.0;
    for (auto point = points_.rbegin(); point != points_.rend(); ++point) {
      const double drop = point->energy - points_.back().energy;
      if (drop > noise && point->force_squared > by_saddle * later_force_squared) {
        largest = std::max(largest, 2.0 * drop / point->force_squared);
      }
      later_force_squared = std::max(later_force_squared, point->force_squared);
    }
    return largest;
  }

 private:
  // A point was by a saddle if its squared force is below this share of a later one. The value was
  // chosen by trial.
  static constexpr double by_saddle = 0.01;

  struct Point {
    double energy, force_squared;
  };
  std::vector<Point> points_;
};

}  // namespace multipole_bc
