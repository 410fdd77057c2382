#include "properties/polarizability/strains.h"

namespace multipole_bc {
namespace {

using Vector6d = Eigen::Matrix<double, 6, 1>;

// A strain is left out if the images of the others give it with at most this factor on their
// errors.
constexpr double most_magnification = 3.0;

Vector6d voigt_form(const Matrix3d &tensor) {
  return Vector6d::NullaryExpr(
      [&](Index n) { return tensor.cwiseProduct(unit_strain(int(n))).sum(); });
}

}  // namespace

Matrix3d unit_strain(int component) {
  const auto [row, column] = voigt_pairs.at(component);
  return symmetric_part(Vector3d::Unit(row) * Vector3d::Unit(column).transpose());
}

Matrix6d voigt_rotation(const Matrix3d &rotation) {
  Matrix6d matrix;
  for (int n = 0; n < 6; ++n) {
    matrix.col(n) =
        voigt_form(rotation * unit_strain(n) * rotation.transpose()) * (n < 3 ? 1.0 : 2.0);
  }
  return matrix;
}

// An engineering strain turns with the inverse transpose of the matrix for a dipole.
StrainPlan::StrainPlan(const PointGroup &group) : images_(6, 0) {
  for (const Operation &one : group) rotations_.push_back(voigt_rotation(one.rotation));
  const auto order = static_cast<Index>(group.size());
  for (int component = 0; component < 6; ++component) {
    if (images_.cols() > 0) {
      const VectorXd mix = least_squares(images_, Vector6d::Unit(component));
      if ((images_ * mix).isApprox(Vector6d::Unit(component), position_slack) &&
          mix.lpNorm<1>() <= most_magnification)
        continue;
    }
    components_.push_back(component);
    images_.conservativeResize(Eigen::NoChange, images_.cols() + order);
    for (Index g = 0; g < order; ++g) {
      images_.col(images_.cols() - order + g) =
          voigt_rotation(group[g].rotation.transpose()).row(component);
    }
  }
}

StrainPlan::Fit StrainPlan::fit(const std::vector<Matrix3d> &responses) const {
  MatrixXd turned(6, images_.cols());
  Index column = 0;
  for (const Matrix3d &response : responses) {
    for (const Matrix6d &rotation : rotations_)
      turned.col(column++) = rotation * voigt_form(response);
  }
  const Matrix6d plain = least_squares(images_.transpose(), turned.transpose());
  const Matrix6d tensor = 0.5 * (plain + plain.transpose());
  return {tensor, largest_entry(tensor * images_ - turned)};
}

}  // namespace multipole_bc
