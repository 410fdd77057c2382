#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <array>

// Eigen's types under short names, and the small algebra that all folders share.
namespace multipole_bc {

using Eigen::Index;
using Eigen::Matrix3d;
using Eigen::Matrix3Xd;
using Eigen::MatrixXd;
using Eigen::Vector3d;
using Eigen::Vector3i;
using Eigen::VectorXd;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

constexpr double pi = 3.14159265358979323846;

// These are the index pairs in Voigt's order: xx, yy, zz, yz, xz, xy.
constexpr std::array<std::array<int, 2>, 6> voigt_pairs = {
    {{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}}};

// A Triple is a vector as plain data, which can be sent between ranks.
using Triple = std::array<double, 3>;

inline Eigen::Map<const Vector3d> as_vector(const Triple &v) {
  return Eigen::Map<const Vector3d>(v.data());
}
inline Triple as_triple(const Vector3d &v) { return {v.x(), v.y(), v.z()}; }

// Halves are rounded up, so that the rounding commutes with a shift by whole numbers.
inline Vector3i nearest_integers(const Vector3d &v) {
  return (v.array() + 0.5).floor().cast<int>().matrix();
}

// Returns index modulo length, in the range 0 to length - 1.
inline int wrapped(int index, int length) {
  const int rest = index % length;
  return rest < 0 ? rest + length : rest;
}

// This step is 0 for t <= 0 and 1 for t >= 1, and has a continuous slope.
inline double smooth_step(double t) {
  t = std::clamp(t, 0.0, 1.0);
  return t * t * (3.0 - 2.0 * t);
}

inline Matrix3d symmetric_part(const Matrix3d &m) { return 0.5 * (m + m.transpose()); }

// Returns the largest absolute value of an entry, or zero for an empty matrix.
template <class Matrix>
double largest_entry(const Eigen::MatrixBase<Matrix> &m) {
  return m.size() > 0 ? m.cwiseAbs().maxCoeff() : 0.0;
}

// Returns the x of least norm among those that minimise |a x - b|.
MatrixXd least_squares(const MatrixXd &a, const MatrixXd &b);

bool is_positive_definite(const MatrixXd &symmetric);

struct Eigenpairs {
  VectorXd values;   // The eigenvalues are in rising order.
  MatrixXd vectors;  // Each column is a unit eigenvector.
};
// Diagonalises the symmetric part of a matrix.
Eigenpairs eigenpairs(const MatrixXd &matrix);

// Returns the shortest basis of the lattice that the columns span. There may be up to three
// columns.
Matrix3Xd reduced_vectors(Matrix3Xd vectors);

// Returns unit vectors that are spread evenly over the sphere, on a Fibonacci spiral.
Matrix3Xd spread_directions(int count);

// Prepares a vector for a message. A component becomes zero if it is round-off compared with the
// vector or with a typical `length`.
Vector3d without_round_off(const Vector3d &v, double length = 0.0);

}  // namespace multipole_bc
