#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <array>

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

// xx, yy, zz, yz, xz, xy
constexpr std::array<std::array<int, 2>, 6> voigt_pairs = {
    {{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}}};

// A vector as plain bytes, for messages.
using Triple = std::array<double, 3>;

inline Eigen::Map<const Vector3d> as_vector(const Triple &v) {
  return Eigen::Map<const Vector3d>(v.data());
}
inline Triple as_triple(const Vector3d &v) { return {v.x(), v.y(), v.z()}; }

inline Vector3i nearest_integers(const Vector3d &v) {
  return (v.array() + 0.5).floor().cast<int>().matrix();
}

// From zero up to the length.
inline int wrapped(int index, int length) {
  const int rest = index % length;
  return rest < 0 ? rest + length : rest;
}

// From zero up to t = 0 to one from t = 1 on, with no kink.
inline double smooth_step(double t) {
  t = std::clamp(t, 0.0, 1.0);
  return t * t * (3.0 - 2.0 * t);
}

inline Matrix3d symmetric_part(const Matrix3d &m) { return 0.5 * (m + m.transpose()); }

// By magnitude; zero if there is none.
template <class Matrix>
double largest_entry(const Eigen::MatrixBase<Matrix> &m) {
  return m.size() > 0 ? m.cwiseAbs().maxCoeff() : 0.0;
}

// The shortest x that brings a x closest to b.
MatrixXd least_squares(const MatrixXd &a, const MatrixXd &b);

bool is_positive_definite(const MatrixXd &symmetric);

struct Eigenpairs {
  VectorXd values;   // rising
  MatrixXd vectors;  // columns
};
// Of the symmetric part.
Eigenpairs eigenpairs(const MatrixXd &matrix);

// The same lattice in its shortest vectors (columns), at most three of them.
Matrix3Xd reduced_vectors(Matrix3Xd vectors);

// Unit vectors spread evenly over the sphere.
Matrix3Xd spread_directions(int count);

// For a message. Components that are round-off, against the vector or a usual `length`, become
// zero.
Vector3d without_round_off(const Vector3d &v, double length = 0.0);

}  // namespace multipole_bc
