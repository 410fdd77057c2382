#include "lattice/crystal.h"

#include <limits>
#include <utility>

namespace multipole_bc {

Crystal::Crystal(const Matrix3d &cell, std::vector<Vector3d> basis, std::vector<int> types,
                 std::optional<Line> line)
    : cell_(cell),
      inverse_cell_(cell.inverse()),
      basis_(std::move(basis)),
      types_(std::move(types)),
      line_(line) {
  if (line_) axis_ = cell.col(1).normalized();
  if (line_ && !line_->is_plane) period_ = line_->cells * cell.col(1);
  const Matrix3d reduced = reduced_vectors(cell);
  reduced_cells_ = (inverse_cell_ * reduced).array().round().cast<int>();
  to_reduced_ = reduced.inverse();
  bond_length_ = reduced.colwise().norm().minCoeff();
  for (int a = 0; a < sublattices(); ++a) {
    for (int b = 0; b < a; ++b) {
      const Vector3i near = nearest_cells(basis_[a] - basis_[b]);
      for (int n = 0; n < 27; ++n) {
        const Vector3d cells = (near + neighbour_step(n)).cast<double>();
        bond_length_ = std::min(bond_length_, (cell_ * cells + basis_[b] - basis_[a]).norm());
      }
    }
  }
}

double Crystal::cell_volume() const {
  return std::abs(cell_.determinant()) / (is_plane() ? cell_.col(1).norm() : 1.0);
}

Vector3d Crystal::periods_in(const Vector3d &v, double offset) const {
  if (period_.isZero(0.0)) return Vector3d::Zero();
  return std::floor(period_.dot(v) / period_.squaredNorm() + offset) * period_;
}

Vector3d Crystal::folded(const Vector3d &x) const {
  // The period that holds the sites begins this fraction of a period below the first site. The
  // number is arbitrary, so that no usual lattice has a plane there.
  constexpr double seam = 0.0137;
  return x - periods_in(x - basis_.front(), seam);
}

Site Crystal::wrapped(Site site) const {
  if (line_) site.cell[1] = multipole_bc::wrapped(site.cell[1], line_->cells);
  return site;
}

Site Crystal::nearest_in_any_period(const Vector3d &x) const {
  Site best;
  double least = std::numeric_limits<double>::infinity();
  for (int b = 0; b < sublattices(); ++b) {
    const Vector3i cell = nearest_cells(x - basis_[b]);
    const double distance = (cell_ * cell.cast<double>() + basis_[b] - x).squaredNorm();
    if (distance < least) {
      least = distance;
      best = {cell, b};
    }
  }
  return best;
}

Vector3d Crystal::carried_to(const Crystal &other, const Vector3d &x) const {
  const Matrix3d deformation = other.cell_ * inverse_cell_;
  Vector3d sum = Vector3d::Zero();
  for (int b = 0; b < sublattices(); ++b) sum += other.basis_[b] + deformation * (x - basis_[b]);
  return sum / sublattices();
}

Crystal Crystal::with_cell(const Matrix3d &cell, const Vector3d &pivot) const {
  std::vector<Vector3d> basis = basis_;
  for (Vector3d &x : basis) x += (cell - cell_) * inverse_cell_ * (x - pivot);
  return {cell, basis, types_, line_};
}

Crystal Crystal::deformed(const Eigen::Affine3d &deformation) const {
  std::vector<Vector3d> basis = basis_;
  for (Vector3d &x : basis) x = deformation * x;
  return {deformation.linear() * cell_, basis, types_, line_};
}

Crystal Crystal::with_shifts(const VectorXd &shifts) const {
  std::vector<Vector3d> basis = basis_;
  for (Index b = 0; b < sublattices(); ++b) basis[b] += shifts.segment<3>(3 * b);
  return {cell_, basis, types_, line_};
}

Crystal Crystal::bulk() const {
  return line_ && !is_plane() ? Crystal(cell_, basis_, types_) : *this;
}

}  // namespace multipole_bc
