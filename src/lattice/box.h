#pragma once

#include <optional>

#include "lattice/species.h"
#include "parallel/communicator.h"
#include "support/algebra.h"

// These types describe the user's atoms, their box, and how the atoms lie in the box. Positions are
// Cartesian and in the user's unit of length. See docs/method.md, "Regions and symbols", and
// docs/conventions.md, "Axes and positions".
namespace multipole_bc {

// A view of this rank's atoms, in the memory of the program that holds them. Each atom has three
// coordinates in a row, and a type that counts from one.
struct Atoms {
  Index count = 0;
  double *coordinates = nullptr;
  const int *types = nullptr;

  Eigen::Map<Vector3d> position(Index n) const { return Eigen::Map<Vector3d>(coordinates + 3 * n); }
};

// The number of positions on all ranks, their mean `middle`, and the sum `squares` of their squared
// distances from the mean. The constructor is collective.
struct PointStatistics {
  PointStatistics(const Matrix3Xd &positions, const Communicator &ranks);

  double count, squares;
  Vector3d middle;
};

/// A flag for each of the three box edges.
using Axes = std::array<bool, 3>;

// The periodic images of a vector, which differ from it by whole multiples of the repeated box
// edges. Such a multiple is called a period.
class Images {
 public:
  Images(const Matrix3d &edges, const Axes &repeated);
  // Returns the shortest image of v. A tie between two images is always broken the same way.
  Vector3d shortest(Vector3d v) const;
  // Returns all sums of periods up to this length, including zero.
  std::vector<Vector3d> periods_within(double length) const;
  // Returns a bound on the length of any vector's shortest image.
  double farthest_from_all() const { return 0.5 * periods_.norm(); }
  // Returns infinity if nothing repeats.
  double shortest_period() const;

 private:
  Matrix3Xd periods_;
  Eigen::MatrixX3d to_multiples_;
  // These steps lead to the adjacent images. Only a skewed box needs them.
  std::vector<Vector3d> neighbours_;
};

/// A simulation box, which may be triclinic.
struct Box {
  Vector3d origin = Vector3d::Zero();
  Matrix3d edges = Matrix3d::Identity();  ///< Each column is an edge.
  Axes periodic{};
  /// A wall is a face beyond which the simulation would lose an atom.
  Axes low_wall{}, high_wall{};
  /// A flat box holds a two-dimensional crystal. Its third axis is not periodic.
  bool is_flat = false;

  /// Returns the volume, or the area of a flat box.
  double volume() const { return std::abs(edges.determinant()) / (is_flat ? edges(2, 2) : 1.0); }
  bool is_fully_periodic() const { return periodic == Axes{true, true, !is_flat}; }

  /// Returns x, moved back inside any wall that it has crossed.
  Vector3d confined(const Vector3d &x) const;
  /// This is called for each atom, so it avoids a comparison of arrays, which would call memcmp.
  bool has_walls() const {
    return low_wall[0] || low_wall[1] || low_wall[2] || high_wall[0] || high_wall[1] ||
           high_wall[2];
  }
  /// Returns whether both boxes have the same periodic axes, with the same edges along those axes.
  bool repeats_like(const Box &other) const;
  /// The map that carries points along as this box becomes the `later` one. Only periodic edges
  /// count, since a shrink-wrapped face moves no atom.
  Eigen::Affine3d deformation_to(const Box &later) const;
};

// How the atoms lie in the box. Along a periodic axis, the atoms either fill the box, or form a
// slab or cluster with empty space around it. That slab or cluster may lie across the boundary.
struct SampleLayout {
  Box box;
  // The atoms fill the box along these periodic axes.
  Axes filled{};
  // Each periodic axis is opened at this fraction of its edge, to get the atoms in one piece.
  Vector3d opening = Vector3d::Zero();
  // A line defect repeats along this axis.
  std::optional<int> line = {};
  // Lattices and defects are made of these species, and not of the atoms' own types.
  Species species = {};

  // Finds the layout of the atoms. The call is collective. It throws Failure if a `line` is given
  // and the atoms do not fill a periodic box along it.
  static SampleLayout around(const Atoms &atoms, const Box &box, const Communicator &ranks,
                             std::optional<int> line = {});
  // These move positions by box edges, so that the atoms are in one piece.
  Matrix3Xd unwrapped(const Atoms &atoms) const;
  Vector3d unwrapped(Vector3d x) const;
  // Returns the species of each atom.
  std::vector<int> species_of(const Atoms &atoms) const;
  bool is_periodic_cell() const { return filled == Axes{true, true, !box.is_flat}; }
  // Returns the periods with which the atoms continue as one crystal.
  Images crystal_images() const { return {box.edges, filled}; }
  // Returns the part of v that is normal to the line, or all of v if there is no line.
  Vector3d across(const Vector3d &v) const;
  // Returns the periods between the defect and its images. For a line, they are projected across
  // the line.
  Images defect_images() const;
  // Undoes that projection: returns the sum of box edges whose part across the line is `period`.
  Vector3d edges_in(const Vector3d &period) const;
  // Returns the sum of box edges that takes v, a vector from the defect, to its shortest image.
  // `images` must come from defect_images().
  Vector3d shift_to_nearest(const Vector3d &v, const Images &images) const;
};

}  // namespace multipole_bc
