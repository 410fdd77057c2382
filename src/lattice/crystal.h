#pragma once

#include <optional>
#include <tuple>
#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

struct Site {
  Vector3i cell = Vector3i::Zero();
  int basis = 0;

  auto key() const { return std::make_tuple(cell[0], cell[1], cell[2], basis); }
  bool operator<(const Site &other) const { return key() < other.key(); }
  bool operator==(const Site &other) const { return key() == other.key(); }
};

// How a crystal repeats along a line defect, whose direction is that of the second cell vector.
// Sites that are a period apart are one site.
struct Line {
  int cells = 1;          // in a period
  bool is_plane = false;  // of two dimensions: one layer, which does not repeat
};

// The perfect host, placed in space: sites lie at cell() * integers + basis(b).
class Crystal {
 public:
  Crystal() = default;
  // Without a line, the columns of `cell` should be reduced vectors.
  Crystal(const Matrix3d &cell, std::vector<Vector3d> basis, std::vector<int> types,
          std::optional<Line> line = {});

  const Matrix3d &cell() const { return cell_; }
  const Matrix3d &inverse_cell() const { return inverse_cell_; }
  int sublattices() const { return static_cast<int>(basis_.size()); }
  const std::vector<Vector3d> &basis() const { return basis_; }
  const std::vector<int> &types() const { return types_; }
  // In two dimensions these are areas.
  double cell_volume() const;
  double site_volume() const { return cell_volume() / sublattices(); }
  double spacing() const {
    return is_plane() ? std::sqrt(site_volume()) : std::cbrt(site_volume());
  }
  double bond_length() const { return bond_length_; }  // the shortest distance between sites

  const std::optional<Line> &line() const { return line_; }
  bool is_plane() const { return line_ && line_->is_plane; }
  const Vector3d &axis() const { return axis_; }      // of the line; zero without one
  const Vector3d &period() const { return period_; }  // zero unless a line repeats
  // What a line's figures are divided by, to give them per length. Otherwise one.
  double length() const { return period_.isZero(0.0) ? 1.0 : period_.norm(); }
  // The part of a vector that is normal to the line.
  Vector3d across(const Vector3d &v) const { return line_ ? v - axis_.dot(v) * axis_ : v; }
  // Of the vectors that differ from this one by whole periods.
  Vector3d shortest(const Vector3d &v) const { return line_ ? v - periods_in(v, 0.5) : v; }
  Site wrapped(Site site) const;

  // In the perfect lattice. The sites of a line lie within one period.
  Vector3d position(const Site &site) const {
    const Vector3d x = cell_ * site.cell.cast<double>() + basis_[site.basis];
    return line_ ? folded(x) : x;
  }
  // The image of a point in the period that holds the sites.
  Vector3d folded(const Vector3d &x) const;
  // Exact within 0.35 bond lengths of a site; beyond that it is one of the nearest.
  Site nearest_lattice_site(const Vector3d &x) const { return wrapped(nearest_in_any_period(x)); }
  // The lattice vector that is about the nearest to `v`, in cells.
  Vector3i nearest_cells(const Vector3d &v) const {
    return reduced_cells_ * nearest_integers(to_reduced_ * v);
  }

  // The point that has the place in `other` that x has here. The two must differ only by a
  // deformation and by shifts of the sublattices.
  Vector3d carried_to(const Crystal &other, const Vector3d &x) const;
  // Deformed homogeneously to another cell; `pivot` stays in place.
  Crystal with_cell(const Matrix3d &cell, const Vector3d &pivot) const;
  Crystal deformed(const Eigen::Affine3d &deformation) const;
  // `shifts` holds three numbers for each sublattice.
  Crystal with_shifts(const VectorXd &shifts) const;
  // The same sites in all of space, with no line. A plane stays as it is.
  Crystal bulk() const;

 protected:
  Site nearest_in_any_period(const Vector3d &x) const;
  // The 27 steps, in cells, by up to one of each shortest cell vector.
  Vector3i neighbour_step(int n) const {
    return reduced_cells_ * Vector3i(n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1);
  }

 private:
  Vector3d periods_in(const Vector3d &v, double offset) const;

  Matrix3d cell_ = Matrix3d::Identity(), inverse_cell_ = Matrix3d::Identity();
  std::vector<Vector3d> basis_;
  std::vector<int> types_;
  std::optional<Line> line_;
  Vector3d axis_ = Vector3d::Zero(), period_ = Vector3d::Zero();
  // The shortest cell vectors, in cells, and the inverse of their matrix.
  Eigen::Matrix3i reduced_cells_ = Eigen::Matrix3i::Identity();
  Matrix3d to_reduced_ = Matrix3d::Identity();
  double bond_length_ = 0.0;
};

}  // namespace multipole_bc
