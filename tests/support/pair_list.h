#pragma once

#include <array>
#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// A Verlet list for the model potentials, whose search for neighbours would otherwise take most of
// the tests' time.
class PairList {
 public:
  using Pair = std::array<int, 2>;

  // Each pair of atoms within `range` once, and some that are a little farther apart.
  const std::vector<Pair> &within(double range, const std::vector<Vector3d> &positions);

 private:
  void rebuild(double reach);

  std::vector<Vector3d> listed_at_;
  std::vector<Pair> pairs_;
};

}  // namespace multipole_bc
