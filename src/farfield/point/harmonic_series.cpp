#include "farfield/point/harmonic_series.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "farfield/point/spherical_harmonics.h"
#include "parallel/threads.h"
#include "support/packs.h"
#include "support/vectorised.h"

namespace multipole_bc {
namespace {

// This many points are evaluated together. Their sums fill eight vector registers.
constexpr int points_in_batch = 32;
constexpr int quads = points_in_batch / pack_width;

// The truncation error is estimated from this many of the highest degrees. Parity leaves two of
// them in each term.
constexpr int last_degrees = 4;
// A coefficient below this fraction of the tolerance is dropped. The margin was chosen by trial.
constexpr double noise_share = 1e-3;

}  // namespace

// This holds one number for each point of a batch.
struct alignas(64) PointValues {
  Quad of[quads];

  Eigen::Map<Eigen::Array<double, points_in_batch, 1>> array() {
    return Eigen::Map<Eigen::Array<double, points_in_batch, 1>>(reinterpret_cast<double *>(of));
  }
};

// The contribution of one term of the series to one component, for a batch of points.
struct Summand {
  const HarmonicSeries::Run *run, *end;
  const double *coefficients;
  int degree;
  const PointValues *decay;
  PointValues *sum;
};

namespace {

// Adds each summand to its sum, for a batch of unit vectors. `legendre` is work space with an entry
// for each degree. The call advances each summand's `run`.
MULTIPOLE_BC_VECTORISED
void sum_harmonics(const PointValues *direction, const double *recurrence, int degree,
                   std::vector<Summand> &summands, PointValues *__restrict legendre) {
  const Quad *x = direction[0].of, *y = direction[1].of, *z = direction[2].of;
  PointValues cosine, sine;
  for (int n = 0; n < quads; ++n) cosine.of[n] = Quad{} + 1.0, sine.of[n] = Quad{};
  for (int m = 0; m <= degree; ++m) {
    for (int n = 0; n < quads; ++n) legendre[m].of[n] = Quad{} + recurrence[2 * harmonic(m, m)];
    for (int l = m + 1; l <= degree; ++l) {
      const double a = recurrence[2 * harmonic(l, m)], b = recurrence[2 * harmonic(l, m) + 1];
      const Quad *last = legendre[l - 1].of, *before = legendre[std::max(m, l - 2)].of;
      for (int n = 0; n < quads; ++n) legendre[l].of[n] = a * z[n] * last[n] - b * before[n];
    }
    for (Summand &summand : summands) {
      for (; summand.run != summand.end && summand.run->order == m; ++summand.run) {
        const HarmonicSeries::Run &run = *summand.run;
        const int last = std::min(run.last_degree, summand.degree);
        if (last < run.first_degree) continue;
        Quad sum[quads] = {};
        const double *coefficient = summand.coefficients + run.first;
        for (int l = run.first_degree; l <= last; l += 2, ++coefficient) {
          for (int n = 0; n < quads; ++n) sum[n] += *coefficient * legendre[l].of[n];
        }
        const Quad *wave = run.is_sine ? sine.of : cosine.of, *decay = summand.decay->of;
        Quad *__restrict total = summand.sum->of;
        for (int n = 0; n < quads; ++n) total[n] += sum[n] * wave[n] * decay[n];
      }
    }
    for (int n = 0; n < quads; ++n) {
      const Quad turned = cosine.of[n] * x[n] - sine.of[n] * y[n];
      sine.of[n] = sine.of[n] * x[n] + cosine.of[n] * y[n];
      cosine.of[n] = turned;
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
      last = std::max(last,
                      term.sizes.tail(last_degrees).maxCoeff() * std::pow(radius, -3 - term.power));
    }
    truncation_error_ = last > 0.0 ? last / leading_size(radius) : 0.0;
    if (truncation_error_ <= tolerance || degree == max_degree) break;
  }
  // Coefficients that the crystal's symmetry forbids are only noise, and need not be summed.
  for (Term &term : terms_) {
    term.pack(noise_share * tolerance * leading_size(radius) * std::pow(radius, 3 + term.power));
  }
}

void HarmonicSeries::Term::pack(double noise) {
  const int degree = static_cast<int>(sizes.size()) - 1;
  runs.resize(coefficients.rows());
  for (Index c = 0; c < coefficients.rows(); ++c) {
    for (int n = 0; n <= 2 * degree; ++n) {
      const int order = (n + 1) / 2, m = n % 2 == 0 ? order : -order;
      const auto is_noise = [&](int l) {
        return std::abs(coefficients(c, harmonic(l, m))) <= noise;
      };
      int first = order + std::abs(order + power) % 2, last = degree - std::abs(degree + power) % 2;
      while (first <= last && is_noise(first)) first += 2;
      while (first <= last && is_noise(last)) last -= 2;
      if (first > last) continue;
      runs[c].push_back({order, first, last, m < 0, packed.size()});
      for (int l = first; l <= last; l += 2) {
        packed.push_back(is_noise(l) ? 0.0 : coefficients(c, harmonic(l, m)));
      }
    }
  }
  coefficients.resize(0, 0);
}

// Finds the coefficients by Gauss quadrature over one hemisphere. Parity gives the other
// hemisphere.
void HarmonicSeries::expand(const Spectrum &spectrum, int degree) {
  degree_ = degree;
  recurrence_ = legendre_recurrence(degree);
  const Index components = spectrum.components;
  terms_.clear();
  for (const int power : spectrum.powers) {
    terms_.push_back({power,
                      MatrixXd::Zero(components, harmonic(degree, degree) + 1),
                      VectorXd::Zero(degree + 1),
                      {},
                      {}});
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
    const auto sample_meridians = [&, z = z](Index begin, Index end) {
      for (Index n = begin; n < end; ++n) {
        const Vector3d direction(across * waves(n, degree + 1), across * waves(n, degree - 1), z);
        samples.col(n) = spectrum.sample(direction).reshaped();
      }
    };
    for_each_in_parallel(meridians, sample_meridians);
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

int HarmonicSeries::Term::degree_above(double least) const {
  auto l = static_cast<int>(sizes.size()) - 1;
  while (l >= 0 && sizes[l] <= least) --l;
  return l;
}

MatrixXd HarmonicSeries::evaluate(const std::vector<Vector3d> &points, Index first,
                                  Index count) const {
  std::vector<Index> columns(count);
  std::iota(columns.begin(), columns.end(), 0);
  MatrixXd values(points.size(), count);
  evaluate(points, first, columns, values);
  return values;
}

// Sums the series on one batch of points at a time, for one thread.
class HarmonicSeries::Evaluator {
 public:
  Evaluator(const HarmonicSeries &series, Index first, const std::vector<Index> &columns)
      : series_(series),
        first_(first),
        columns_(columns),
        legendre_(series.degree_ + 1),
        decays_(series.terms_.size()),
        sums_(columns.size()) {
    for (const Term &term : series.terms_) largest_sizes_.push_back(term.sizes.maxCoeff());
  }

  void fill_rows(const std::vector<Vector3d> &points, Index begin, MatrixXd &values) {
    const Index width = std::min<Index>(points_in_batch, values.rows() - begin);
    place(&points[begin], width);
    const int degree = choose_summands();
    for (PointValues &sum : sums_) sum.array().setZero();
    sum_harmonics(direction_.data(), series_.recurrence_.data(), degree, summands_,
                  legendre_.data());
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      values.col(columns_[c]).segment(begin, width) = sums_[c].array().head(width);
    }
  }

 private:
  void place(const Vector3d *points, Index count) {
    auto x = direction_[0].array(), y = direction_[1].array(), z = direction_[2].array();
    for (Index n = 0; n < points_in_batch; ++n) {
      const Vector3d &point = points[std::min(n, count - 1)];
      x[n] = point[0], y[n] = point[1], z[n] = point[2];
    }
    const Eigen::Array<double, points_in_batch, 1> inverse_radii = (x * x + y * y + z * z).rsqrt();
    for (PointValues &axis : direction_) axis.array() *= inverse_radii;
    for (std::size_t t = 0; t < decays_.size(); ++t) {
      decays_[t].array().setOnes();
      for (int n = 0; n < 3 + series_.terms_[t].power; ++n) decays_[t].array() *= inverse_radii;
    }
  }

  // Cuts each term off at the degree that the batch's nearest point needs. Returns the highest of
  // those degrees.
  int choose_summands() {
    double negligible = 0.0;
    for (std::size_t t = 0; t < decays_.size(); ++t) {
      const double size = largest_sizes_[t] * decays_[t].array().maxCoeff();
      negligible = std::max(negligible, series_.tolerance_ * size);
    }
    summands_.clear();
    int highest = 0;
    for (std::size_t t = 0; t < decays_.size(); ++t) {
      const Term &term = series_.terms_[t];
      const int degree = term.degree_above(negligible / decays_[t].array().maxCoeff());
      highest = std::max(highest, degree);
      for (std::size_t c = 0; c < columns_.size() && degree >= 0; ++c) {
        const std::vector<Run> &runs = term.runs[first_ + columns_[c]];
        summands_.push_back({runs.data(), runs.data() + runs.size(), term.packed.data(), degree,
                             &decays_[t], &sums_[c]});
      }
    }
    return highest;
  }

  const HarmonicSeries &series_;
  Index first_;
  const std::vector<Index> &columns_;
  std::array<PointValues, 3> direction_{};
  std::vector<PointValues> legendre_, decays_, sums_;
  std::vector<double> largest_sizes_;
  std::vector<Summand> summands_;
};

void HarmonicSeries::evaluate(const std::vector<Vector3d> &points, Index first,
                              const std::vector<Index> &columns, MatrixXd &values) const {
  const auto fill_blocks = [&](Index begin, Index end) {
    Evaluator evaluator(*this, first, columns);
    for (Index block = begin; block < end; ++block)
      evaluator.fill_rows(points, block * points_in_batch, values);
  };
  // Fewer batches than this are not worth a thread. The number was chosen by trial.
  constexpr Index least_for_a_thread = 8;
  for_each_in_parallel((values.rows() + points_in_batch - 1) / points_in_batch, fill_blocks,
                       least_for_a_thread);
}

}  // namespace multipole_bc
