#include "support/pair_list.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace multipole_bc {
namespace {

double squared_distance(const Vector3d &a, const Vector3d &b) {
  const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
  return x * x + y * y + z * z;
}

}  // namespace

const std::vector<PairList::Pair> &PairList::within(double range,
                                                    const std::vector<Vector3d> &positions) {
  const double skin = 0.1 * range;
  const auto has_stayed = [&](const Vector3d &now, const Vector3d &then) {
    return 4.0 * squared_distance(now, then) < skin * skin;
  };
  if (!std::equal(positions.begin(), positions.end(), listed_at_.begin(), listed_at_.end(),
                  has_stayed)) {
    listed_at_ = positions;
    rebuild(range + skin);
  }
  return pairs_;
}

// The atoms are sorted by their bins, so that three bins in a row are one stretch of them.
void PairList::rebuild(double reach) {
  constexpr std::int64_t side = 1 << 20;
  std::vector<std::pair<std::int64_t, int>> sorted;
  sorted.reserve(listed_at_.size());
  for (const Vector3d &x : listed_at_) {
    std::int64_t bin = 0;
    for (int c = 0; c < 3; ++c) bin = bin * side + std::int64_t(std::floor(x[c] / reach));
    sorted.emplace_back(bin, static_cast<int>(sorted.size()));
  }
  std::sort(sorted.begin(), sorted.end());
  pairs_.clear();
  for (const std::int64_t row :
       {0 * side, side, side * (side - 1), side * side, side * (side + 1)}) {
    std::size_t first = 0;
    for (std::size_t n = 0; n < sorted.size(); ++n) {
      const auto [bin, i] = sorted[n];
      while (first < sorted.size() && (first <= n || sorted[first].first < bin + row - 1)) ++first;
      for (std::size_t m = first; m < sorted.size() && sorted[m].first <= bin + row + 1; ++m) {
        const int j = sorted[m].second;
        if (squared_distance(listed_at_[i], listed_at_[j]) < reach * reach)
          pairs_.push_back({i, j});
      }
    }
  }
}

}  // namespace multipole_bc
