#pragma once

#include "support/algebra.h"

// The displacement around a straight dislocation in linear elasticity. See docs/line_method.md, "A
// dislocation's field", and for the sign docs/conventions.md, "The sense of the Burgers vector".
namespace multipole_bc {

// A straight dislocation and its field U = b theta / 2 pi + a ln(r / |b|) + g(theta). The angle
// theta runs from -pi to pi about the line, so the cut lies in the glide plane. All vectors are
// Cartesian.
struct VolterraField {
  Vector3d centre = Vector3d::Zero(), burgers = Vector3d::Zero();
  // The columns are unit vectors along the edge part of b, the glide plane's normal, and the line.
  // For a screw, the first two are any perpendicular pair across the line.
  Matrix3d axes = Matrix3d::Identity();
  // The first column is a. The others are the coefficients in g of cos 2 theta, sin 2 theta, cos 4
  // theta and so on.
  Matrix3Xd terms = Matrix3Xd::Zero(3, 1);
  // This matrix takes the nine entries of the gradient, column by column, to the shift of each
  // sublattice. It is empty if there are no shifts.
  MatrixXd shifts = {};

  // Returns the `axes` of a dislocation. `across` is any vector that is not along the line, and
  // orients the axes of a screw.
  static Matrix3d axes_for(const Vector3d &line, const Vector3d &burgers, const Vector3d &across);

  double edge_length() const { return std::abs(axes.col(0).dot(burgers)); }
  bool is_screw() const;
  // Returns along how many of its axes the line can glide. An edge has only the first, since it
  // cannot climb.
  int glide_directions() const { return is_screw() ? 2 : 1; }
  // A line that moves along an axis leaves a slipped strip behind. This returns the strip's
  // displacement gradient, integrated over the cross-section, per unit of distance moved.
  Matrix3d strip(int axis) const { return burgers * axes.col(2).cross(axes.col(axis)).transpose(); }
  // Returns the coordinates of x from the centre, along the first two axes.
  Eigen::Vector2d in_plane(const Vector3d &x) const {
    return axes.leftCols<2>().transpose() * (x - centre);
  }

  // These return U and its gradient at a point of the dislocated crystal.
  Vector3d at(const Vector3d &x) const;
  Matrix3d gradient(const Vector3d &x) const;
  // Returns the displacement u of the atom from a lattice site. It solves u = U(site + u), so that
  // the two sides of an edge's cut fit together. In the core this equation has no solution, and u
  // goes over smoothly to U(site).
  Vector3d of_site(const Vector3d &site, int sublattice) const;
};

// Returns the counter-clockwise angle from `from` to `to`, between -pi and pi.
double turn_between(const Eigen::Vector2d &from, const Eigen::Vector2d &to);

}  // namespace multipole_bc
