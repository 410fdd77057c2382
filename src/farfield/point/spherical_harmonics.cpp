#include "farfield/point/spherical_harmonics.h"

#include <cmath>

namespace multipole_bc {
namespace {

// Newton's method converges quadratically from the usual guess for a Gauss node, so this many steps
// reach round-off.
constexpr int gauss_newton_steps = 6;

}  // namespace

MatrixXd legendre_recurrence(int degree) {
  MatrixXd table = MatrixXd::Zero(2, harmonic(degree, degree) + 1);
  double diagonal = std::sqrt(0.25 / pi);
  for (int m = 0; m <= degree; ++m) {
    if (m > 0) diagonal *= std::sqrt((m == 1 ? 2.0 : 1.0) * (2.0 * m + 1.0) / (2.0 * m));
    table(0, harmonic(m, m)) = diagonal;
    for (int l = m + 1; l <= degree; ++l) {
      const double a = std::sqrt((4.0 * l * l - 1.0) / (l * l - m * m));
      table(0, harmonic(l, m)) = a;
      if (l > m + 1) table(1, harmonic(l, m)) = a / table(0, harmonic(l - 1, m));
    }
  }
  return table;
}

std::pair<double, double> gauss_node(int n, int count) {
  double z = std::cos(pi * (n + 0.75) / (count + 0.5));
  double slope = 1.0;
  for (int step = 0; step < gauss_newton_steps; ++step) {
    double value = 1.0;
    double previous = 0.0;
    for (int l = 1; l <= count; ++l) {
      previous = std::exchange(value, ((2.0 * l - 1.0) * z * value - (l - 1.0) * previous) / l);
    }
    slope = count * (z * value - previous) / (z * z - 1.0);
    z -= value / slope;
  }
  return {z, 2.0 / ((1.0 - z * z) * slope * slope)};
}

double transform_factor(int l, int d) {
  if (l <= d) return 0.0;
  const double sign = ((l + d) / 2) % 2 == 0 ? 1.0 : -1.0;
  return sign * std::pow(2.0, d) * std::pow(pi, -1.5) * std::tgamma(0.5 * (l + d + 3)) /
         std::tgamma(0.5 * (l - d));
}

void for_even_harmonics(const Eigen::MatrixX3d &directions, int degree,
                        const std::function<void(int, int, const VectorXd &)> &visit) {
  using Eigen::ArrayXd;
  const MatrixXd recurrence = legendre_recurrence(degree);
  const ArrayXd x = directions.col(0), y = directions.col(1), z = directions.col(2);
  ArrayXd cosine = ArrayXd::Ones(z.size()), sine = ArrayXd::Zero(z.size()), legendre, before;
  VectorXd values;
  for (int m = 0; m <= degree; ++m) {
    legendre.setConstant(z.size(), recurrence(0, harmonic(m, m)));
    before.setZero(z.size());
    for (int l = m; l <= degree; ++l) {
      if (l > m) {
        before =
            recurrence(0, harmonic(l, m)) * z * legendre - recurrence(1, harmonic(l, m)) * before;
        before.swap(legendre);
      }
      if (l % 2 != 0) continue;
      values = legendre * cosine;
      visit(l, m, values);
      if (m == 0) continue;
      values = legendre * sine;
      visit(l, -m, values);
    }
    const ArrayXd turned = cosine * x - sine * y;
    sine = sine * x + cosine * y;
    cosine = turned;
  }
}

}  // namespace multipole_bc
