#include "farfield/point/harmonic_series.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/vectorised.h"

namespace multipole_bc {
namespace {

constexpr int lanes = 32;  // points evaluated together

Index harmonic(int l, int m) { return Index{l} * (l + 1) + m; }

// The orthonormal real harmonics are P(l, m) times the real or imaginary part of (x + i y)^m.
// Column harmonic(l, m) holds a and b in P(l, m) = a z P(l - 1, m) - b P(l - 2, m), and for l = m
// the value itself.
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

// Node n of the Gauss-Legendre rule, counted from z = 1, and its weight.
std::pair<double, double> gauss_node(int n, int count) {
  double z = std::cos(pi * (n + 0.75) / (count + 0.5));
  double slope = 1.0;
  for (int step = 0; step < 6; ++step) {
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

// (i|k|)^d Y_lm(k/|k|) becomes this times r^(-3-d) Y_lm(x/r). For l <= d it is a polynomial, and
// leaves nothing away from the origin.
double transform_factor(int l, int d) {
  if (l <= d) return 0.0;
  const double sign = ((l + d) / 2) % 2 == 0 ? 1.0 : -1.0;
  return sign * std::pow(2.0, d) * std::pow(pi, -1.5) * std::tgamma(0.5 * (l + d + 3)) /
         std::tgamma(0.5 * (l - d));
}

struct TermView {
  const double *coefficients;
  Index stride;
  int parity, degree;
  double *sums;  // `lanes` for each component
};

MULTIPOLE_BC_VECTORISED
void sum_harmonics(const double *__restrict directions, const double *recurrence, int degree,
                   const TermView *terms, std::size_t term_count, Index components) {
  const double *x = directions;
  const double *y = x + lanes;
  const double *z = y + lanes;
  alignas(32) std::array<double, lanes> cosine{}, sine{}, p{}, before{}, even{}, odd{};
  cosine.fill(1.0);
  for (int m = 0; m <= degree; ++m) {
    p.fill(recurrence[2 * harmonic(m, m)]);
    before.fill(0.0);
    for (int l = m; l <= degree; ++l) {
      if (l > m) {
        const double a = recurrence[2 * harmonic(l, m)];
        const double b = recurrence[2 * harmonic(l, m) + 1];
        for (int n = 0; n < lanes; ++n) {
          const double next = a * z[n] * p[n] - b * before[n];
          before[n] = p[n];
          p[n] = next;
        }
      }
      bool is_ready = false;
      for (std::size_t t = 0; t < term_count; ++t) {
        const TermView &term = terms[t];
        if (l > term.degree || l % 2 != term.parity) continue;
        if (!std::exchange(is_ready, true)) {
          for (int n = 0; n < lanes; ++n) even[n] = p[n] * cosine[n];
          for (int n = 0; n < lanes; ++n) odd[n] = p[n] * sine[n];
        }
        for (Index c = 0; c < components; ++c) {
          const double on_even = term.coefficients[harmonic(l, m) * term.stride + c];
          const double on_odd = term.coefficients[harmonic(l, -m) * term.stride + c];
          if (on_even == 0.0 && on_odd == 0.0) continue;
          double *__restrict sums = term.sums + c * lanes;
          for (int n = 0; n < lanes; ++n) sums[n] += on_even * even[n] + on_odd * odd[n];
        }
      }
    }
    for (int n = 0; n < lanes; ++n) {
      const double turned = cosine[n] * x[n] - sine[n] * y[n];
      sine[n] = sine[n] * x[n] + cosine[n] * y[n];
      cosine[n] = turned;
    }
  }
}

}  // namespace

HarmonicSeries::HarmonicSeries(const Spectrum &spectrum, double radius, double tolerance,
                               int first_degree)
    : tolerance_(tolerance) {
  for (int degree = first_degree;; degree = std::min(max_degree, degree + degree / 2)) {
    expand(spectrum, degree);
    double last = 0.0;
    for (const Term &term : terms_) {
      last = std::max(last, term.sizes.tail(4).maxCoeff() * std::pow(radius, -3 - term.power));
    }
    truncation_error_ = last > 0.0 ? last / leading_size(radius) : 0.0;
    if (truncation_error_ <= tolerance || degree == max_degree) break;
  }
  // What the crystal's symmetry forbids is only noise, and need not be summed.
  for (Term &term : terms_) {
    const double noise = 1e-3 * tolerance * leading_size(radius) * std::pow(radius, 3 + term.power);
    term.coefficients = (term.coefficients.array().abs() < noise).select(0.0, term.coefficients);
  }
}

// By Gauss quadrature over one hemisphere; parity gives the other.
void HarmonicSeries::expand(const Spectrum &spectrum, int degree) {
  degree_ = degree;
  recurrence_ = legendre_recurrence(degree);
  const Index components = spectrum.components;
  terms_.clear();
  for (const int power : spectrum.powers) {
    terms_.push_back({power, MatrixXd::Zero(components, harmonic(degree, degree) + 1),
                      VectorXd::Zero(degree + 1)});
  }
  const int rings = degree / 2 + 1;
  const int meridians = 2 * degree + 2;
  MatrixXd waves(meridians, 2 * degree + 1);
  for (int n = 0; n < meridians; ++n) {
    for (int m = -degree; m <= degree; ++m) {
      const double angle = 2.0 * pi * n * std::abs(m) / meridians;
      waves(n, degree + m) = m < 0 ? std::sin(angle) : std::cos(angle);
    }
  }
  MatrixXd samples(components * static_cast<Index>(terms_.size()), meridians);
  for (int ring = 0; ring < rings; ++ring) {
    const auto [z, weight] = gauss_node(ring, 2 * rings);
    const double across = std::sqrt(1.0 - z * z);
    for (int n = 0; n < meridians; ++n) {
      const Vector3d direction(across * waves(n, degree + 1), across * waves(n, degree - 1), z);
      samples.col(n) = spectrum.sample(direction).reshaped();
    }
    const MatrixXd around = samples * waves * (4.0 * pi * weight / meridians);
    for (int m = 0; m <= degree; ++m) {
      double p = recurrence_(0, harmonic(m, m)) * std::pow(across, m);
      double before = 0.0;
      for (int l = m; l <= degree; ++l) {
        const auto step = recurrence_.col(harmonic(l, m));
        if (l > m) before = std::exchange(p, step[0] * z * p - step[1] * before);
        for (std::size_t t = 0; t < terms_.size(); ++t) {
          if ((l + terms_[t].power) % 2 != 0) continue;
          const auto part = around.middleRows(static_cast<Index>(t) * components, components);
          terms_[t].coefficients.col(harmonic(l, m)) += p * part.col(degree + m);
          if (m > 0) terms_[t].coefficients.col(harmonic(l, -m)) += p * part.col(degree - m);
        }
      }
    }
  }
  for (Term &term : terms_) {
    for (int l = std::abs(term.power) % 2; l <= degree; l += 2) {
      auto block = term.coefficients.middleCols(harmonic(l, -l), 2 * l + 1);
      block *= spectrum.cell_volume * transform_factor(l, term.power);
      term.sizes[l] = block.rowwise().norm().maxCoeff();
    }
  }
}

double HarmonicSeries::leading_size(double radius) const {
  double largest = 0.0;
  for (const Term &term : terms_) {
    largest = std::max(largest, term.sizes.maxCoeff() * std::pow(radius, -3 - term.power));
  }
  return largest;
}

double HarmonicSeries::size_at(int power, double radius) const {
  for (const Term &term : terms_) {
    if (term.power == power) return term.sizes.norm() * std::pow(radius, -3 - power);
  }
  return 0.0;
}

int HarmonicSeries::Term::degree_above(double negligible, double radius) const {
  const double least = negligible * std::pow(radius, 3 + power);
  auto l = static_cast<int>(sizes.size()) - 1;
  while (l >= 0 && sizes[l] <= least) --l;
  return l;
}

MatrixXd HarmonicSeries::evaluate(const std::vector<Vector3d> &points, Index first,
                                  Index count) const {
  using Lanes = Eigen::Array<double, lanes, 1>;
  const auto size = static_cast<Index>(points.size());
  MatrixXd values = MatrixXd::Zero(size, count);
  if (size == 0) return values;

  Eigen::Array<double, lanes, Eigen::Dynamic> sums(lanes, count * Index(terms_.size()));
  std::vector<TermView> views;
  for (const Term &term : terms_) {
    views.push_back({&term.coefficients(first, 0), term.coefficients.rows(),
                     std::abs(term.power) % 2, 0,
                     &sums(0, count * static_cast<Index>(views.size()))});
  }
  Eigen::Array<double, lanes, 3> directions;
  for (Index begin = 0; begin < size; begin += lanes) {
    const Index width = std::min<Index>(lanes, size - begin);
    for (Index n = 0; n < lanes; ++n) directions.row(n) = points[begin + std::min(n, width - 1)];
    const Lanes inverse_radii = directions.square().rowwise().sum().rsqrt();
    directions.colwise() *= inverse_radii;
    const double nearest = 1.0 / inverse_radii.maxCoeff();
    const double negligible = tolerance_ * leading_size(nearest);
    int degree = 0;
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      views[t].degree = terms_[t].degree_above(negligible, nearest);
      degree = std::max(degree, views[t].degree);
    }
    sums.setZero();
    sum_harmonics(directions.data(), recurrence_.data(), degree, views.data(), views.size(), count);
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      Lanes decay = Lanes::Ones();
      for (int n = 0; n < 3 + terms_[t].power; ++n) decay *= inverse_radii;
      values.middleRows(begin, width).array() +=
          (sums.middleCols(static_cast<Index>(t) * count, count).colwise() * decay).topRows(width);
    }
  }
  return values;
}

}  // namespace multipole_bc
