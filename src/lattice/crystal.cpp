#include "lattice/crystal.h"

#include <limits>
#include <utility>

namespace multipole_bc {
namespace {

Vector3i neighbour_step(int n) { return {n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1}; }

}  // namespace

Crystal::Crystal(const Matrix3d &cell, std::vector<Vector3d> basis, std::vector<int> types,
                 std::optional<Line> line)
    : cell_(cell),
      inverse_cell_(cell.inverse()),
      basis_(std::move(basis)),
      types_(std::move(types)),
      line_(std::move(line)) {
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
        const Vector3d cells = (near + reduced_cells_ * neighbour_step(n)).cast<double>();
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
  constexpr double seam = 0.0137;  // in periods below the first site, where no lattice has a plane
  return x - periods_in(x - basis_.front(), seam);
}

Site Crystal::wrapped(Site site) const {
  if (line_) site.cell[1] = multipole_bc::wrapped(site.cell[1], line_->cells);
  return site;
}

Site Crystal::nearest_site(const Vector3d &x) const {
  return wrapped(slip() != nullptr ? nearest_slipped_site(x) : nearest_lattice_site(x));
}

Site Crystal::nearest_lattice_site(const Vector3d &x) const {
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

// Undoing the field finds the site, but for a Burgers vector by the cut, and a bond in the core.
Site Crystal::nearest_slipped_site(const Vector3d &x) const {
  constexpr double surely_nearest = 0.35;  // in bond lengths
  const Vector3d undone = x - slip()->at(x);
  Site best;
  double least = std::numeric_limits<double>::infinity();
  const auto is_hit = [&](const Site &site) {
    const double distance = shortest(place(site) - x).norm();
    if (distance < least) best = site;
    least = std::min(least, distance);
    return least < surely_nearest * bond_length_;
  };
  for (const double side : {0.0, 1.0, -1.0}) {
    if (is_hit(nearest_lattice_site(undone + side * slip()->burgers))) return best;
  }
  const Vector3d near = position(best);
  for (int n = 0; n < 27 * sublattices(); ++n) {
    const int b = n / 27;
    if (is_hit({nearest_cells(near - basis_[b]) + reduced_cells_ * neighbour_step(n % 27), b}))
      break;
  }
  return best;
}

Vector3d Crystal::carried_to(const Crystal &other, const Vector3d &x) const {
  const Matrix3d deformation = other.cell_ * inverse_cell_;
  Vector3d sum = Vector3d::Zero();
  for (int b = 0; b < sublattices(); ++b) sum += other.basis_[b] + deformation * (x - basis_[b]);
  return sum / sublattices();
}

// A dislocation keeps its terms, which are then only roughly right.
std::optional<Line> Crystal::deformed_line(const Eigen::Affine3d &deformation) const {
  if (slip() == nullptr) return line_;
  VolterraField moved = *slip();
  const Matrix3d cell = deformation.linear() * cell_;
  moved.centre = deformation * moved.centre;
  moved.burgers = cell * nearest_cells(moved.burgers).cast<double>();
  moved.axes = VolterraField::axes_for(cell.col(1), moved.burgers, cell.col(2));
  return with_slip(std::move(moved)).line_;
}

Crystal Crystal::with_cell(const Matrix3d &cell, const Vector3d &pivot) const {
  std::vector<Vector3d> basis = basis_;
  for (Vector3d &x : basis) x += (cell - cell_) * inverse_cell_ * (x - pivot);
  return {cell, basis, types_,
          deformed_line(Eigen::Translation3d(pivot) * Eigen::Affine3d(cell * inverse_cell_) *
                        Eigen::Translation3d(-pivot))};
}

Crystal Crystal::deformed(const Eigen::Affine3d &deformation) const {
  std::vector<Vector3d> basis = basis_;
  for (Vector3d &x : basis) x = deformation * x;
  return {deformation.linear() * cell_, basis, types_, deformed_line(deformation)};
}

Crystal Crystal::with_shifts(const VectorXd &shifts) const {
  std::vector<Vector3d> basis = basis_;
  for (Index b = 0; b < sublattices(); ++b) basis[b] += shifts.segment<3>(3 * b);
  return {cell_, basis, types_, line_};
}

Crystal Crystal::with_slip(VolterraField slip) const {
  Crystal other = *this;
  other.line_.value().slip = std::make_shared<const VolterraField>(std::move(slip));
  return other;
}

Crystal Crystal::bulk() const {
  return line_ && !is_plane() ? Crystal(cell_, basis_, types_) : *this;
}

}  // namespace multipole_bc
