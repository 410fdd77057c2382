#include "support/algebra.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <cmath>

namespace multipole_bc {

MatrixXd least_squares(const MatrixXd &a, const MatrixXd &b) {
  // A pivot below this fraction of the largest pivot is round-off, and counts as zero.
  constexpr double least_pivot = 1e-12;
  Eigen::CompleteOrthogonalDecomposition<MatrixXd> decomposition;
  decomposition.setThreshold(least_pivot);
  return decomposition.compute(a).solve(b);
}

Eigenpairs eigenpairs(const MatrixXd &matrix) {
  if (matrix.size() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(
      MatrixXd(0.5 * (matrix + matrix.transpose())));
  return {solver.eigenvalues(), solver.eigenvectors()};
}

bool is_positive_definite(const MatrixXd &symmetric) {
  return symmetric.allFinite() && Eigen::LLT<MatrixXd>(symmetric).info() == Eigen::Success;
}

Matrix3Xd reduced_vectors(Matrix3Xd vectors) {
  // A squared length must fall by this fraction, so that round-off cannot swap equal vectors
  // forever.
  constexpr double least_shortening = 1e-6;
  const Index count = vectors.cols();
  for (bool shortened = count > 1; shortened;) {
    shortened = false;
    for (Index n = 0; n < count; ++n) {
      const Vector3d p = vectors.col((n + 1) % count);
      const Vector3d q = vectors.col((n + count - 1) % count);
      const auto take_off = [&](const Vector3d &step) {
        const Vector3d shorter = vectors.col(n) - step;
        if (shorter.squaredNorm() > (1.0 - least_shortening) * vectors.col(n).squaredNorm()) return;
        vectors.col(n) = shorter;
        shortened = true;
      };
      for (const Vector3d &step : {p, q, Vector3d(p + q), Vector3d(p - q)}) {
        if (step.isZero(0.0)) continue;
        take_off(std::round(vectors.col(n).dot(step) / step.squaredNorm()) * step);
      }
    }
  }
  return vectors;
}

Matrix3Xd spread_directions(int count) {
  const double golden_angle = pi * (3.0 - std::sqrt(5.0));
  Matrix3Xd directions(3, count);
  for (int n = 0; n < count; ++n) {
    const double z = 1.0 - (2.0 * n + 1.0) / count;
    const double ring = std::sqrt(1.0 - z * z);
    directions.col(n) << ring * std::cos(golden_angle * n), ring * std::sin(golden_angle * n), z;
  }
  return directions;
}

Vector3d without_round_off(const Vector3d &v, double length) {
  // This fraction is well above the round-off of a position, and below any printed digit.
  constexpr double round_off = 1e-9;
  return (v.array().abs() < round_off * (length + v.norm())).select(0.0, v);
}

}  // namespace multipole_bc
