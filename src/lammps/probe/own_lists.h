#pragma once

#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// Neighbour lists that the plugin builds for some of a cluster's atoms, in LAMMPS's layout. See
// docs/architecture.md, "Probing".
//
// Each atom has a skin of its own, which is how far it may move before the lists are built again. A
// pair is listed if its distance is within the cut-off plus both skins. An atom that moves much
// gets a thicker skin, so the lists around a relaxing core last long, and those far from it stay
// short.
class OwnLists {
 public:
  using Positions = Eigen::Ref<const Matrix3Xd>;

  // Only the `listed` atoms get a list. A half list has only the neighbours of a higher index, and
  // the listed atoms must then come first in the cluster.
  OwnLists(std::vector<int> listed, bool is_half, double cutoff);
  // There is no copy, since its rows would point into the pages of the original.
  OwnLists(OwnLists &&) = default;
  OwnLists &operator=(OwnLists &&) = default;

  // Builds the lists if an atom has left its skin, and returns whether it did so. The positions
  // must be finite.
  bool update(const Positions &x);
  // Returns a copy without the pairs of types i and j for which skips[i][j] is set.
  OwnLists without(int *const *skips, const int *types) const;

  // These arrays stand in for LAMMPS's `numneigh` and `firstneigh`.
  int *counts() { return counts_.data(); }
  int **rows() { return rows_.data(); }

 private:
  void build(const Positions &x);
  void store(int atom, const int *neighbours, int count);

  std::vector<int> listed_;
  bool is_half_;
  double cutoff_;
  bool is_built_ = false;
  // Each column has an atom's position at the last build, and then its skin.
  Eigen::Matrix4Xf skins_;
  std::vector<int> counts_;
  std::vector<int *> rows_;
  std::vector<std::vector<int>> pages_;
};

}  // namespace multipole_bc
