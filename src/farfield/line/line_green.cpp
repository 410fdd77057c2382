#include "farfield/line/line_green.h"

#include <complex>

#include "host/elasticity.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// The residual of the series is corrected out to this many atomic spacings. Relative to G, the
// correction falls as r^-6.
constexpr double corrected_layers = 24.0;
// That radius is also at least this many ranges of the force constants, and this many cell edges.
constexpr double corrected_ranges = 3.0, corrected_cells = 6.0;
// Within this share of that radius the series diverges, and is left out. The digits are odd, so
// that no shell of sites lies on the border.
constexpr double hollow_share = 0.2137;
// The grid is padded by this many periods, over which the waves along the line fall to 1e-5.
constexpr double padding = 2.0;

double corrected_radius(const Host &host) {
  return std::max({corrected_layers * host.crystal.spacing(),
                   corrected_ranges * host.force_constants.range(),
                   corrected_cells * host.crystal.across(host.crystal.cell().col(0)).norm()});
}

// The grid is so wide that neither the sources nor the correction meet their periodic images.
double grid_width(const Host &host, double reach) {
  return 2.0 * std::max(reach, corrected_radius(host)) + padding * host.crystal.period().norm();
}

// Returns the series of G. The nine entries for each pair of sublattices lie next to each other.
Series green_along(const LongWaves &waves, const Vector3d &direction) {
  const Index count = waves.sublattices(), size = 3 * count;
  Series sources(LineGreen::powers, MatrixXd::Zero(size, size));
  sources.front().setIdentity();
  Series series = waves.solve(direction, sources);
  for (MatrixXd &term : series) {
    const MatrixXd whole = term;
    for (Index n = 0; n < count * count; ++n) {
      term.reshaped().segment<9>(9 * n) =
          whole.block<3, 3>(3 * (n / count), 3 * (n % count)).reshaped();
    }
  }
  return series;
}

// Returns the displacements that the series gives for a force on the sublattice `b` at the region's
// centre. There are three columns for each direction of the force.
MatrixXd series_on(const Region &region, const AngularSeries &series, int b, double hollow) {
  const int count = region.crystal().sublattices();
  const auto [points, rows] = by_sublattice(
      region, [&](const Site &, const Vector3d &x) { return region.distance(x) >= hollow; });
  MatrixXd values = MatrixXd::Zero(region.size(), 9);
  for (int a = 0; a < count; ++a) {
    values(rows[a], Eigen::all) = series.evaluate(points[a], 9 * (Index{a} * count + b), 9);
  }
  return values;
}

// Returns a unit force on the site of the sublattice `b` in cell zero.
Field unit_on(const Region &region, int b, Index direction) {
  Field field = region.zeros();
  field(region.number({Vector3i::Zero(), b}), direction) = 1.0;
  return field;
}

}  // namespace

LineGreen::LineGreen(const Host &host, const LongWaves &waves, double reach, double gauge_radius)
    : grid_(host.crystal, grid_width(host, reach)), size_(Index{3} * host.crystal.sublattices()) {
  const Crystal &crystal = host.crystal;
  const AngularSeries series(
      crystal, [&](const Vector3d &direction) { return green_along(waves, direction); },
      gauge_radius);
  truncation_error_ = series.truncation_error();
  const double radius = corrected_radius(host), hollow = hollow_share * radius;

  kernel_.setZero(size_ * size_, grid_.waves());
  for (int b = 0; b < crystal.sublattices(); ++b) {
    const Region near(crystal, crystal.basis()[b], radius);
    const Region wide = near.resized(radius + host.force_constants.range());
    const MatrixXd values = series_on(wide, series, b, hollow);
    for (Index j = 0; j < 3; ++j) {
      const Field explained = host.force_constants.apply(wide, values.middleCols<3>(3 * j), near);
      add_column(kernel_, Index{3} * b + j, near, unit_on(near, b, j) - explained);
    }
  }
  Matrices inverse = periodic_inverse_of(host);
  for (Index wave = 0; wave < grid_.waves(); ++wave) {
    if (size_ == 3) {
      Eigen::Map<Eigen::Matrix3cd> residual(&kernel_(0, wave));
      residual = Eigen::Map<const Eigen::Matrix3cd>(&inverse(0, wave)) * residual;
    } else {
      block_of(kernel_, wave) = block_of(inverse, wave) * block_of(kernel_, wave);
    }
  }
  inverse.resize(0, 0);
  for (int b = 0; b < crystal.sublattices(); ++b) {
    const Region all(crystal, crystal.basis()[b], reach);
    const MatrixXd values = series_on(all, series, b, hollow);
    for (Index j = 0; j < 3; ++j) {
      add_column(kernel_, Index{3} * b + j, all, values.middleCols<3>(3 * j));
    }
  }
}

Eigen::Map<Eigen::MatrixXcd> LineGreen::block_of(Matrices &matrices, Index wave) const {
  return {&matrices(0, wave), size_, size_};
}

void LineGreen::add_column(Matrices &matrices, Index column, const Region &region,
                           const Field &field) const {
  const LineGrid::Spectrum spectrum = grid_.forward(region, field);
  auto pack = spectrum.begin();
  for (Index wave = 0; wave < grid_.waves(); ++wave) {
    for (Index row = 0; row < size_; row += 3, ++pack) {
      for (int c = 0; c < 3; ++c) {
        matrices(column * size_ + row + c, wave) += std::complex<double>(pack->re[c], pack->im[c]);
      }
    }
  }
}

LineGreen::Matrices LineGreen::periodic_inverse_of(const Host &host) const {
  const Crystal &crystal = host.crystal;
  const ForceConstants &constants = host.force_constants;
  Matrices symbols = Matrices::Zero(size_ * size_, grid_.waves());
  for (int b = 0; b < crystal.sublattices(); ++b) {
    const Region near(crystal, crystal.basis()[b], constants.range());
    for (Index j = 0; j < 3; ++j) {
      add_column(symbols, Index{3} * b + j, near, constants.apply(near, unit_on(near, b, j), near));
    }
  }
  // The residual has no net force, so any stiffness will do for a translation.
  block_of(symbols, 0) += constants.stiffness() * Matrix3d::Identity().replicate(
                                                      crystal.sublattices(), crystal.sublattices());
  const auto invert = [&](auto factors) {
    using Matrix = typename decltype(factors)::MatrixType;
    for (Index wave = 0; wave < grid_.waves(); ++wave) {
      Eigen::Map<Matrix> symbol(&symbols(0, wave), size_, size_);
      if (factors.compute(symbol).info() != Eigen::Success) {
        fail_unstable("phonon");
      }
      symbol = Matrix(symbol.inverse());
    }
  };
  size_ == 3 ? invert(Eigen::LLT<Eigen::Matrix3cd>()) : invert(Eigen::LLT<Eigen::MatrixXcd>());
  return symbols;
}

Field LineGreen::apply(const Region &from, const Field &sources, const Region &to) const {
  Field all = Field::Zero(from.size(), 3);
  all.middleRows(from.first_owned(), from.owned()) = sources;
  from.ranks().sum_each(all);
  LineGrid::Spectrum spectrum = grid_.forward(from, all);
  const Index packs = size_ / 3;
  VectorXd given(2 * size_);  // It holds real and imaginary parts in turn.
  for (Index wave = 0; wave < grid_.waves(); ++wave) {
    Pack *values = &spectrum[wave * packs];
    for (Index a = 0; a < packs; ++a) {
      for (Index c = 0; c < 3; ++c) {
        given[6 * a + 2 * c] = values[a].re[c];
        given[6 * a + 2 * c + 1] = values[a].im[c];
      }
    }
    for (Index a = 0; a < packs; ++a) {
      Eigen::Vector3cd by_real = Eigen::Vector3cd::Zero(), by_imaginary = by_real;
      for (Index column = 0; column < size_; ++column) {
        const auto entries = kernel_.col(wave).segment<3>(column * size_ + 3 * a);
        by_real += given[2 * column] * entries;
        by_imaginary += given[2 * column + 1] * entries;
      }
      for (Index c = 0; c < 3; ++c) {
        values[a].re[c] = by_real[c].real() - by_imaginary[c].imag();
        values[a].im[c] = by_real[c].imag() + by_imaginary[c].real();
      }
    }
  }
  return grid_.backward(std::move(spectrum), to);
}

}  // namespace multipole_bc
