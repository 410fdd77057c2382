#pragma once

#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// Neighbour lists for some of a cluster's atoms, in LAMMPS's layout. Each atom has a leash, and a
// pair is listed if its atoms could come within the cut-off on theirs. An atom that moves much gets
// a longer one, so that lists around a relaxing core last, and those far from it stay short.
class OwnLists {
 public:
  using Positions = Eigen::Ref<const Matrix3Xd>;

  // A half list has only the neighbours of a higher index. The `listed` atoms must then come first.
  OwnLists(std::vector<int> listed, bool is_half, double cutoff);
  OwnLists(OwnLists &&) = default;  // a copy's rows would lie in the original's pages
  OwnLists &operator=(OwnLists &&) = default;

  // Returns whether the lists had to be built. Positions must be finite.
  bool update(const Positions &x);
  // A copy without the pairs of types for which `skips` is set.
  OwnLists without(int *const *skips, const int *types) const;

  int *counts() { return counts_.data(); }
  int **rows() { return rows_.data(); }

 private:
  void build(const Positions &x);
  void store(int atom, const int *neighbours, int count);

  std::vector<int> listed_;
  bool is_half_;
  double cutoff_;
  bool is_built_ = false;
  Eigen::Matrix4Xf leashes_;  // where each is tied, and its length
  std::vector<int> counts_;
  std::vector<int *> rows_;
  std::vector<std::vector<int>> pages_;
};

}  // namespace multipole_bc
