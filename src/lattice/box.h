#pragma once

#include "parallel/communicator.h"
#include "support/algebra.h"

namespace multipole_bc {

// This rank's atoms, in the memory of the program that holds them.
struct Atoms {
  Index count = 0;
  double *coordinates = nullptr;
  const int *types = nullptr;

  Eigen::Map<Vector3d> position(Index n) const { return Eigen::Map<Vector3d>(coordinates + 3 * n); }
};

using Axes = std::array<bool, 3>;

// Finds the shortest of the vectors that differ by whole multiples of some box edges.
class Images {
 public:
  Images(const Matrix3d &edges, const Axes &repeated);
  // Of two equally short images, always the same one.
  Vector3d shortest(Vector3d v) const;
  // All sums of whole periods up to this length, zero among them.
  std::vector<Vector3d> periods_within(double length) const;
  double shortest_period() const;  // infinite if nothing repeats

 private:
  Matrix3Xd periods_;
  Eigen::MatrixX3d to_multiples_;
  std::vector<Vector3d> neighbours_;  // only in a skewed box
};

struct Box {
  Vector3d origin = Vector3d::Zero();
  Matrix3d edges = Matrix3d::Identity();  // columns
  Axes periodic{};
  Axes low_wall{}, high_wall{};  // faces beyond which an atom is lost

  // The nearest point that no wall cuts off.
  Vector3d confined(const Vector3d &x) const;
  bool has_walls() const {  // asked for each atom, and comparing arrays calls memcmp
    return low_wall[0] || low_wall[1] || low_wall[2] || high_wall[0] || high_wall[1] ||
           high_wall[2];
  }
  bool repeats_like(const Box &other) const;
};

// How the atoms lie in the box. Along a periodic axis they either fill it, or form a slab or
// cluster with empty space around, which may lie across the boundary.
struct Frame {
  Box box;
  Axes filled{};
  Vector3d cut = Vector3d::Zero();  // where the periodic axes are opened, in box edges

  static Frame around(const Atoms &atoms, const Box &box, const Communicator &ranks);
  // Positions with the atoms in one piece.
  Matrix3Xd unwrapped(const Atoms &atoms) const;
  Vector3d unwrapped(Vector3d x) const;
  bool is_periodic_cell() const { return filled == Axes{true, true, true}; }
  Images crystal_images() const { return {box.edges, filled}; }
};

}  // namespace multipole_bc
