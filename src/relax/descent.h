#pragma once

#include <algorithm>
#include <vector>

namespace multipole_bc {

// The course of a minimisation. It shows how much energy a given force still stood for, which in a
// soft direction is far more than the perfect crystal would suggest.
class Descent {
 public:
  void record(double energy, double force_squared) { points_.push_back({energy, force_squared}); }
  void clear() { points_.clear(); }

  // The largest 2 (E - E_last) / |F|^2. Energy differences below `noise` are ignored.
  double compliance(double noise) const {
    double largest = 0.0;
    for (const Point &point : points_) {
      const double drop = point.energy - points_.back().energy;
      if (drop > noise && point.force_squared > 0.0) {
        largest = std::max(largest, 2.0 * drop / point.force_squared);
      }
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
