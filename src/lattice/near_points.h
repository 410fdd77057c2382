#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// Finds the points of a set that lie within a fixed distance, the reach, of a given position. The
// points are kept in bins, since a large defect has too many points to compare all pairs. Any unit
// of length will do. The class is a plain tool, and belongs to no section of the method.
class NearPoints {
 public:
  // With a `period`, each point stands for all its periodic images, and may be found more than
  // once.
  NearPoints(std::vector<Vector3d> points, double reach, const Vector3d &period = Vector3d::Zero())
      : points_(std::move(points)), reach_(reach), period_(period) {
    for (std::size_t n = 0; n < points_.size(); ++n) {
      points_[n] = folded(points_[n]);
      bins_.emplace(key_of(bin_of(points_[n])), static_cast<Index>(n));
    }
  }

  // Calls visit(number, distance) for each point that is less than the reach from `x`.
  template <class Visit>
  void for_near(const Vector3d &x, Visit visit) const {
    const int images = period_.isZero(0.0) ? 0 : 1 + static_cast<int>(reach_ / period_.norm());
    for (int n = -images; n <= images; ++n) for_near_image(folded(x) + n * period_, visit);
  }

  // Returns the distance to the nearest point for which counts(number) is true, or the reach if no
  // such point is nearer.
  template <class Test>
  double distance_from(const Vector3d &x, Test counts) const {
    double least = reach_;
    for_near(x, [&](Index n, double distance) {
      if (counts(n)) least = std::min(least, distance);
    });
    return least;
  }

  bool has_one_near(const Vector3d &x) const {
    return distance_from(x, [](Index) { return true; }) < reach_;
  }

 private:
  template <class Visit>
  void for_near_image(const Vector3d &x, Visit &visit) const {
    const Vector3i low = bin_of(x.array() - reach_), high = bin_of(x.array() + reach_);
    for (int i = low[0]; i <= high[0]; ++i) {
      for (int j = low[1]; j <= high[1]; ++j) {
        for (int k = low[2]; k <= high[2]; ++k) {
          for (auto [entry, end] = bins_.equal_range(key_of({i, j, k})); entry != end; ++entry) {
            const double distance = (points_[entry->second] - x).norm();
            if (distance < reach_) visit(entry->second, distance);
          }
        }
      }
    }
  }

  Vector3d folded(const Vector3d &x) const {
    if (period_.isZero(0.0)) return x;
    return x - std::floor(period_.dot(x) / period_.squaredNorm()) * period_;
  }
  Vector3i bin_of(const Vector3d &x) const { return nearest_integers(0.5 / reach_ * x); }
  static std::int64_t key_of(const Vector3i &bin) {
    // No set of points is this many bins across.
    constexpr std::int64_t side = 1 << 20;
    return (bin[0] * side + bin[1]) * side + bin[2];
  }

  std::vector<Vector3d> points_;
  double reach_;
  Vector3d period_;
  std::unordered_multimap<std::int64_t, Index> bins_;
};

}  // namespace multipole_bc
