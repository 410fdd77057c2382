#pragma once

#include <cstdint>
#include <vector>

#include "lattice/box.h"

namespace multipole_bc {

/// Atoms that describe one defect: a periodic cell of any shape, or a cluster. They need not be
/// relaxed, and only show the host and the defect. With several ranks, each holds some of the atoms
/// and all have the same box.
struct Structure {
  Box box;                 ///< Its `edges` are columns, and `periodic` says which of them repeat.
  Matrix3Xd positions;     ///< One column for each atom.
  std::vector<int> types;  ///< The force field's atom types, which count from 1.
  /// The numbers by which a request or a message names the atoms. If there are none, the atoms
  /// count from 0 in their order, rank after rank.
  std::vector<std::int64_t> ids = {};

  /// An empty cell that repeats along the three columns of `edges`.
  static Structure periodic_cell(const Matrix3d &edges);
  /// Appends an atom.
  void add(const Vector3d &position, int type);
  Index size() const { return positions.cols(); }
};

// Throws Failure on all ranks if the structure of any rank is not valid, or no rank has an atom.
void check_structure(const Structure &structure, const Communicator &ranks);
// The IDs of this rank's atoms, which are numbered here if the structure has none.
std::vector<std::int64_t> ids_of(const Structure &structure, const Communicator &ranks);

}  // namespace multipole_bc
