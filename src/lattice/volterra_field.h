#pragma once

#include "support/algebra.h"

namespace multipole_bc {

// A straight dislocation, and its field U = b theta / 2 pi + a ln(r / |b|) + g(theta). The angle
// runs from -pi to pi about the line, so the cut lies in the glide plane.
struct VolterraField {
  Vector3d centre = Vector3d::Zero(), burgers = Vector3d::Zero();
  // Columns: the edge part of b, the glide plane's normal, and the line. A screw has any two first.
  Matrix3d axes = Matrix3d::Identity();
  // a, and then the factors in g of cos 2 theta, sin 2 theta, cos 4 theta and so on.
  Matrix3Xd terms = Matrix3Xd::Zero(3, 1);
  // From the nine entries of the gradient, column by column, to the shift of each sublattice.
  MatrixXd shifts = {};

  // `across` is any vector that is not along the line.
  static Matrix3d axes_for(const Vector3d &line, const Vector3d &burgers, const Vector3d &across);

  double edge_length() const { return std::abs(axes.col(0).dot(burgers)); }
  bool is_screw() const;
  // It can glide along so many of its axes. An edge cannot climb.
  int glide_directions() const { return is_screw() ? 2 : 1; }
  // The gradient, summed over the plane, of the strip that slips when it moves along that axis.
  Matrix3d strip(int axis) const { return burgers * axes.col(2).cross(axes.col(axis)).transpose(); }
  Eigen::Vector2d in_plane(const Vector3d &x) const {
    return axes.leftCols<2>().transpose() * (x - centre);
  }

  // U at a point of the dislocated crystal.
  Vector3d at(const Vector3d &x) const;
  Matrix3d gradient(const Vector3d &x) const;
  // Of the atom from a lattice site: u = U(site + u), so that an edge leaves no seam. In the core,
  // where that has no solution, it goes over to U(site).
  Vector3d of_site(const Vector3d &site, int sublattice) const;
};

// From `from` to `to`, between -pi and pi.
double turn_between(const Eigen::Vector2d &from, const Eigen::Vector2d &to);

}  // namespace multipole_bc
