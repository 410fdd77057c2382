#pragma once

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

// The perfect host, placed in space: sites lie at cell() * integers + basis(b).
class Crystal {
 public:
  Crystal() = default;
  // The columns of `cell` must be reduced vectors.
  Crystal(const Matrix3d &cell, std::vector<Vector3d> basis, std::vector<int> types);

  const Matrix3d &cell() const { return cell_; }
  const Matrix3d &inverse_cell() const { return inverse_cell_; }
  int sublattices() const { return static_cast<int>(basis_.size()); }
  const std::vector<Vector3d> &basis() const { return basis_; }
  const std::vector<int> &types() const { return types_; }
  double cell_volume() const { return std::abs(cell_.determinant()); }
  double site_volume() const { return cell_volume() / sublattices(); }
  double spacing() const { return std::cbrt(site_volume()); }
  double bond_length() const { return bond_length_; }  // the shortest distance between sites

  Vector3d position(const Site &site) const {
    return cell_ * site.cell.cast<double>() + basis_[site.basis];
  }
  // Exact within 0.35 bond lengths of a site; beyond that it is one of the nearest.
  Site nearest_site(const Vector3d &x) const;

  // The point that has the place in `other` that x has here. The two must differ only by a
  // deformation and by shifts of the sublattices.
  Vector3d carried_to(const Crystal &other, const Vector3d &x) const;
  // Deformed homogeneously to another cell; `pivot` stays in place.
  Crystal with_cell(const Matrix3d &cell, const Vector3d &pivot) const;
  // `shifts` holds three numbers for each sublattice.
  Crystal with_shifts(const VectorXd &shifts) const;

 private:
  Matrix3d cell_ = Matrix3d::Identity(), inverse_cell_ = Matrix3d::Identity();
  std::vector<Vector3d> basis_;
  std::vector<int> types_;
  double bond_length_ = 0.0;
};

}  // namespace multipole_bc
