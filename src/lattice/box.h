#pragma once

#include <optional>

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

// The mean of the positions of all ranks, and the sum of their squared distances from it.
struct Spread {
  Spread(const Matrix3Xd &positions, const Communicator &ranks);

  double count, squares;
  Vector3d middle;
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
  double farthest_from_all() const { return 0.5 * periods_.norm(); }  // a bound, for any point
  double shortest_period() const;                                     // infinite if nothing repeats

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
  bool is_flat = false;          // of two dimensions; the third axis is then not periodic

  double volume() const { return std::abs(edges.determinant()) / (is_flat ? edges(2, 2) : 1.0); }
  bool is_fully_periodic() const { return periodic == Axes{true, true, !is_flat}; }

  // The nearest point that no wall cuts off.
  Vector3d confined(const Vector3d &x) const;
  bool has_walls() const {  // asked for each atom, and comparing arrays calls memcmp
    return low_wall[0] || low_wall[1] || low_wall[2] || high_wall[0] || high_wall[1] ||
           high_wall[2];
  }
  bool repeats_like(const Box &other) const;
  // The map that carries points along as this box becomes the `later` one. Only periodic edges
  // count, since a shrink-wrapped face moves no atom.
  Eigen::Affine3d deformation_to(const Box &later) const;
};

// How the atoms lie in the box. Along a periodic axis they either fill it, or form a slab or
// cluster with empty space around, which may lie across the boundary.
struct SampleLayout {
  Box box;
  Axes filled{};
  Vector3d cut = Vector3d::Zero();  // where the periodic axes are opened, in box edges
  std::optional<int> line = {};     // the axis along which the defect repeats

  // Throws Failure unless the atoms fill a periodic box along the `line`.
  static SampleLayout around(const Atoms &atoms, const Box &box, const Communicator &ranks,
                             std::optional<int> line = {});
  // Positions with the atoms in one piece.
  Matrix3Xd unwrapped(const Atoms &atoms) const;
  Vector3d unwrapped(Vector3d x) const;
  bool is_periodic_cell() const { return filled == Axes{true, true, !box.is_flat}; }
  Images crystal_images() const { return {box.edges, filled}; }
  // The part of a vector that is normal to the line, if there is one.
  Vector3d across(const Vector3d &v) const;
  // Those of the defect, for such parts.
  Images defect_images() const;
  // The sum of box edges whose part across the line is this period of theirs.
  Vector3d edges_in(const Vector3d &period) const;
  // The sum of box edges that takes a vector from the defect to the shortest of its `images`.
  Vector3d shift_to_nearest(const Vector3d &v, const Images &images) const;
};

}  // namespace multipole_bc
