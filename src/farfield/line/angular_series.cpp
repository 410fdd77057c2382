#include "farfield/line/angular_series.h"

#include <cmath>
#include <complex>

namespace multipole_bc {
namespace {

// The series is sampled in this many directions over half a turn, as chosen by trial. The other
// half follows from the parity of each power.
constexpr int sampled_directions = 192;
// A harmonic below this share of the largest is round-off, which the transform would magnify.
constexpr double least_harmonic = 1e-11;

// z^d exp(i l phi) transforms to this times exp(i l theta) / r^(d + 2), or for d + 2 = l = 0 to
// this times ln r.
double plane_factor(int d, int l) {
  if (d == -2 && l == 0) return 1.0 / (2.0 * pi);
  double ratio = d == -2 ? 2.0 / l : 1.0;  // Gamma((l + d + 2) / 2) / Gamma((l - d) / 2)
  for (int n = 0; n <= d; ++n) ratio *= 0.5 * (l - d) + n;
  return ((l + d) / 2 % 2 == 0 ? 1.0 : -1.0) * std::pow(2.0, d) / pi * ratio;
}

}  // namespace

AngularSeries::AngularSeries(const Crystal &crystal,
                             const std::function<Series(const Vector3d &)> &along,
                             double gauge_radius)
    : gauge_radius_(gauge_radius / crystal.bond_length()) {
  const double bond = crystal.bond_length();
  const Vector3d first = crystal.across(crystal.cell().col(2)).normalized();
  const Vector3d second = crystal.axis().cross(first);
  to_plane_ << first.transpose() / bond, second.transpose() / bond;
  const double area = std::abs(crystal.cell().determinant()) / crystal.cell().col(1).norm() /
                      crystal.line().value().cells;

  std::vector<MatrixXd> samples;
  for (int n = 0; n < sampled_directions; ++n) {
    const double angle = pi * n / sampled_directions;
    const Series series = along(std::cos(angle) * first + std::sin(angle) * second);
    samples.resize(series.size(), MatrixXd(sampled_directions, series.front().size()));
    for (std::size_t p = 0; p < series.size(); ++p) {
      samples[p].row(n) = series[p].reshaped() / std::pow(bond, p);
    }
  }
  double largest = 0.0;
  for (const MatrixXd &values : samples) largest = std::max(largest, largest_entry(values));
  for (int p = 0; p < static_cast<int>(samples.size()); ++p) {
    const double size = largest_entry(samples[p]);
    if (size <= least_harmonic * largest) continue;
    const auto degree = [&](Index row) { return static_cast<int>(row - row % 2) + p % 2; };
    const auto wave = [&](Index row, Index n) {
      const double phase = degree(row) * pi * double(n) / sampled_directions;
      const double weight = (degree(row) == 0 ? 1.0 : 2.0) / sampled_directions;
      return weight * (row % 2 == 0 ? std::cos(phase) : std::sin(phase));
    };
    MatrixXd factors =
        MatrixXd(MatrixXd::NullaryExpr(sampled_directions - 2, sampled_directions, wave)) *
        samples[p];
    Index rows = factors.rows();
    truncation_error_ = std::max(truncation_error_, largest_entry(factors.bottomRows<2>()) / size);
    while (rows > 2 && largest_entry(factors.middleRows<2>(rows - 2)) < least_harmonic * size) {
      rows -= 2;
    }
    for (Index row = 0; row < rows; ++row) {
      factors.row(row) *= area * plane_factor(p - 2, degree(row));
    }
    powers_.push_back({p, factors.topRows(rows)});
  }
}

MatrixXd AngularSeries::evaluate(const std::vector<Vector3d> &points, Index first,
                                 Index count) const {
  constexpr Index batch = 128;  // The waves of this many points stay in the cache.
  const auto size = static_cast<Index>(points.size());
  MatrixXd values = MatrixXd::Zero(size, count);
  for (Index begin = 0; begin < size; begin += batch) {
    const Index length = std::min(batch, size - begin);
    Eigen::ArrayX2d unit(length, 2);
    for (Index n = 0; n < length; ++n) unit.row(n) = to_plane_ * points[begin + n];
    const Eigen::ArrayXd r = unit.matrix().rowwise().norm();
    unit.colwise() /= r;
    const Eigen::ArrayXd cosine = unit.col(0).square() - unit.col(1).square();
    const Eigen::ArrayXd sine = 2.0 * unit.col(0) * unit.col(1);
    for (const auto &[exponent, factors] : powers_) {
      Eigen::ArrayXXd waves(length, factors.rows());
      waves.col(0).setOnes();
      waves.col(1).setZero();
      if (exponent % 2 == 1) waves.leftCols<2>() = unit;
      for (int n = 0; n < exponent; ++n) waves.leftCols<2>().colwise() /= r;
      for (Index l = 2; l < waves.cols(); l += 2) {
        waves.col(l) = waves.col(l - 2) * cosine - waves.col(l - 1) * sine;
        waves.col(l + 1) = waves.col(l - 1) * cosine + waves.col(l - 2) * sine;
      }
      if (exponent == 0) waves.col(0) = (r / gauge_radius_).log();
      values.middleRows(begin, length).noalias() +=
          waves.matrix() * factors.middleCols(first, count);
    }
  }
  return values;
}

}  // namespace multipole_bc
