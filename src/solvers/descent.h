#pragma once

#include <algorithm>
#include <vector>

namespace multipole_bc {

// The course of a minimisation. It shows how much energy a given force still stood for, which in a
// soft direction is far more than the perfect crystal would suggest.
class Descent {
 public:
  void record(double energy, double force_squared) { points_.push_back({energy, force_squared}); }

  // The largest 2 (E - E_last) / |F|^2. Energy differences below `noise` are ignored, and so is a
  // saddle that has been left behind, after which the force grew again.
  double compliance(double noise) const {
    double largest = 0.0;
    double later_force_squared = 0.0;
    for (auto point = points_.rbegin(); point != points_.rend(); ++point) {
      const double drop = point->energy - points_.back().energy;
      if (drop > noise && point->force_squared > 0.01 * later_force_squared) {
        largest = std::max(largest, 2.0 * drop / point->force_squared);
      }
      later_force_squared = std::max(later_force_squared, point->force_squared);
    }
    return largest;
  }

 private:
  struct Point {
    double energy, force_squared;
  };
  std::vector<Point> points_;
};

}  // namespace multipole_bc
