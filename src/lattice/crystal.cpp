#include "lattice/crystal.h"

#include <limits>
#include <utility>

namespace multipole_bc {

Crystal::Crystal(const Matrix3d &cell, std::vector<Vector3d> basis, std::vector<int> types)
    : cell_(cell),
      inverse_cell_(cell.inverse()),
      basis_(std::move(basis)),
      types_(std::move(types)),
      bond_length_(cell.colwise().norm().minCoeff()) {
  for (int a = 0; a < sublattices(); ++a) {
    for (int b = 0; b < a; ++b) {
      const Vector3i near = nearest_integers(inverse_cell_ * (basis_[a] - basis_[b]));
      for (int n = 0; n < 27; ++n) {
        const Site other{near + Vector3i(n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1), b};
        bond_length_ = std::min(bond_length_, (position(other) - basis_[a]).norm());
      }
    }
  }
}

Site Crystal::nearest_site(const Vector3d &x) const {
  Site best;
  double least = std::numeric_limits<double>::infinity();
  for (int b = 0; b < sublattices(); ++b) {
    const Site site{nearest_integers(inverse_cell_ * (x - basis_[b])), b};
    const double distance = (position(site) - x).squaredNorm();
    if (distance < least) {
      least = distance;
      best = site;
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
  return {cell, basis, types_};
}

Crystal Crystal::with_shifts(const VectorXd &shifts) const {
  std::vector<Vector3d> basis = basis_;
  for (Index b = 0; b < sublattices(); ++b) basis[b] += shifts.segment<3>(3 * b);
  return {cell_, basis, types_};
}

}  // namespace multipole_bc
