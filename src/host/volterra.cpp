#include "host/volterra.h"

#include <cmath>
#include <vector>

namespace multipole_bc {
namespace {

// Integrals use this many angles over half a turn, after which the strain repeats. The sums
// converge exponentially, and the number is a generous round choice.
constexpr int volterra_angles = 256;
// The series ends with the last term above this fraction of the Burgers vector. A smaller term
// leaves forces below round-off.
constexpr double least_term = 1e-11;

double angle_number(int n) { return pi * n / volterra_angles; }

// Returns the unit vectors m, away from the line, and n, around the line.
std::pair<Vector3d, Vector3d> polar_axes(const VolterraField &volterra, double angle) {
  const Vector3d m =
      std::cos(angle) * volterra.axes.col(0) + std::sin(angle) * volterra.axes.col(1);
  return {m, volterra.axes.col(2).cross(m)};
}

}  // namespace

// The gradient is (a m + h n) / r. In equilibrium, the traction on a radial plane is c / r, with
// the same c at all angles. The integral of h over a turn is b, and the net force on a circle is
// zero. These conditions lead to the integrals of Barnett and Lothe, which unlike Stroh's roots
// hold in degenerate and isotropic hosts too.
VolterraField volterra_field(VolterraField volterra, const Host &host) {
  const Elasticity elasticity(host);
  // Such a matrix acts on the six unknowns: a, and then c divided by the stiffness.
  using Wide = Eigen::Matrix<double, 3, 6>;
  const double stiffness = elasticity.constants().diagonal().mean();
  std::vector<Wide> slopes;
  Matrix6d means = Matrix6d::Zero();
  for (int k = 0; k < volterra_angles; ++k) {
    const auto [m, n] = polar_axes(volterra, angle_number(k));
    const Matrix3d compliance = elasticity.acoustic(n, n).inverse();
    Wide &h = slopes.emplace_back();
    h << -compliance * elasticity.acoustic(n, m), stiffness * compliance;
    means.topRows<3>() += h / volterra_angles;
    means.bottomRows<3>() += elasticity.acoustic(m, n) * h / (stiffness * volterra_angles);
    means.bottomLeftCorner<3, 3>() += elasticity.acoustic(m, m) / (stiffness * volterra_angles);
  }
  VectorXd wanted = VectorXd::Zero(6);
  wanted.head<3>() = volterra.burgers / (2.0 * pi);
  const VectorXd solution = least_squares(means, wanted);

  Matrix3Xd terms = Matrix3Xd::Zero(3, volterra_angles - 1);
  terms.col(0) = solution.head<3>();
  Index count = 1;
  for (Index degree = 2; degree < volterra_angles; degree += 2) {
    for (int k = 0; k < volterra_angles; ++k) {
      const Vector3d h = slopes[k] * solution * (2.0 / double(volterra_angles * degree));
      terms.col(degree - 1) -= std::sin(double(degree) * angle_number(k)) * h;
      terms.col(degree) += std::cos(double(degree) * angle_number(k)) * h;
    }
    if (terms.middleCols<2>(degree - 1).norm() > least_term * volterra.burgers.norm())
      count = degree + 1;
  }
  volterra.terms = terms.leftCols(count);
  volterra.shifts = host.crystal.sublattices() > 1 ? elasticity.shifts_by_gradient() : MatrixXd();
  return volterra;
}

// A stress in the host does work on the second-order part of the strain. The deformation gradient
// is (1 - gradient)^-1, and the atoms' density is the inverse of its determinant.
double prelogarithmic_factor(const VolterraField &volterra, const Host &host) {
  const Elasticity elasticity(host);
  const double r = volterra.burgers.norm();
  double sum = 0.0;
  for (int k = 0; k < volterra_angles; ++k) {
    const auto [m, n] = polar_axes(volterra, angle_number(k));
    const Matrix3d gradient = r * volterra.gradient(volterra.centre + r * m);
    const Vector3d traction =
        elasticity.acoustic(n, m) * gradient * m + elasticity.acoustic(n, n) * gradient * n;
    sum += 0.5 * volterra.burgers.dot(traction) +
           2.0 * pi *
               host.stress.cwiseProduct(gradient * gradient - gradient.trace() * gradient).sum();
  }
  return sum / volterra_angles;
}

}  // namespace multipole_bc
