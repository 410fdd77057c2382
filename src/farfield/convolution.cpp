#include "farfield/convolution.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace multipole_bc {
namespace {

using Complex = std::complex<double>;

int smooth_length(double least) {
  for (int length = std::max(2, static_cast<int>(std::ceil(least)));; ++length) {
    int rest = length;
    for (const int prime : {2, 3, 5}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return length;
  }
}

// A supercell none of whose periods is as short as `width`.
GridShape grid_shape(const Matrix3d &cell, double width) {
  for (double goal = width * (1.0 + 1e-6);; goal *= 1.02) {
    const Vector3d least = goal * cell.colwise().norm().cwiseInverse();
    const GridShape shape = {smooth_length(least[0]), smooth_length(least[1]),
                             smooth_length(0.5 * least[2])};
    const Matrix3d periods = cell * Vector3d(shape[0], shape[1], 2 * shape[2]).asDiagonal();
    if (reduced_vectors(periods).colwise().norm().minCoeff() > width) return shape;
  }
}

double *real_parts(Complex *values) { return reinterpret_cast<double *>(values); }

}  // namespace

Convolution::Convolution(const Crystal &crystal, const Kernel &kernel, double reach,
                         const Communicator &ranks)
    : crystal_(crystal),
      reach_(reach),
      ranks_(&ranks),
      shape_(grid_shape(crystal.cell(), 2.0 * reach)),
      fft_(ranks.plan_fft(shape_)),
      plane_points_(Index{shape_[1]} * shape_[2]),
      points_(plane_points_ * (fft_->starts()[ranks.rank() + 1] - fft_->starts()[ranks.rank()])),
      components_(Index{3} * crystal.sublattices()),
      twiddles_(shape_[2]),
      spectrum_(components_ * components_) {
  for (int k = 0; k < shape_[2]; ++k) twiddles_[k] = std::polar(1.0, 0.5 * pi * k / shape_[2]);
  for (int a = 0; a < crystal.sublattices(); ++a) {
    for (int b = 0; b < crystal.sublattices(); ++b) add_kernel_block(kernel, a, b);
  }
}

Convolution::Entry Convolution::entry_of(const Vector3i &cell) const {
  const int j = (cell[1] % shape_[1] + shape_[1]) % shape_[1];
  const int turn = 4 * shape_[2];
  const int k = (cell[2] % turn + turn) % turn;
  const int quarter = k / shape_[2];
  return {2 * (Index{j} * shape_[2] + k % shape_[2]) + quarter % 2, quarter < 2 ? 1 : -1};
}

void Convolution::forward(Complex *grid) {
  Eigen::Map<Eigen::ArrayXXcd>(grid, shape_[2], points_ / shape_[2]).colwise() *= twiddles_.array();
  fft_->forward(grid);
}

void Convolution::backward(Complex *grid) {
  fft_->backward(grid);
  const Eigen::ArrayXcd factors = twiddles_.conjugate() / double(plane_points_ * shape_[0]);
  Eigen::Map<Eigen::ArrayXXcd>(grid, shape_[2], points_ / shape_[2]).colwise() *= factors;
}

// Only half of space is tabulated: the transform of the other half is the adjoint of this one's.
void Convolution::add_kernel_block(const Kernel &kernel, int a, int b) {
  const bool is_symmetric = components_ == 3;
  std::array<Grid, 9> tables;
  for (int e = 0; e < 9; ++e) {
    if (!is_symmetric || e % 3 <= e / 3) tables[e].setZero(points_ + 1);
  }
  const Ball support(crystal_, crystal_.basis()[b], reach_);
  const int first_plane = fft_->starts()[ranks_->rank()];
  for (int i = support.begin_plane(); i < support.end_plane(); ++i) {
    const Index offset = (plane_of(i) - first_plane) * plane_points_;
    if (offset < 0 || offset >= points_) continue;
    std::vector<Vector3i> cells;
    support.for_rows(i, i + 1, [&](int, int j, int basis, const Ball::Row &row) {
      for (int k = std::max(row.begin, 0); basis == a && k < row.end; ++k) {
        cells.emplace_back(i, j, k);
      }
    });
    const MatrixXd values = kernel(a, b, cells);
    for (Index n = 0; n < values.rows(); ++n) {
      const Entry entry = entry_of(cells[n]);
      const double weight = entry.sign * (cells[n][2] == 0 ? 0.5 : 1.0);
      for (int e = 0; e < 9; ++e) {
        if (tables[e].size() == 0) continue;
        real_parts(&tables[e][offset])[entry.index] += weight * values(n, e);
      }
    }
  }
  const auto add = [&](Index row, Index column, const auto &values) {
    if (part(row, column).size() == 0) part(row, column).setZero(points_);
    part(row, column) += values;
  };
  for (int e = 0; e < 9; ++e) {
    if (tables[e].size() == 0) continue;
    forward(tables[e].data());
    const auto table = tables[e].head(points_);
    const Index p = 3 * a + e % 3;
    const Index q = 3 * b + e / 3;
    const bool is_own_adjoint = is_symmetric || p == q;
    add(std::min(p, q), std::max(p, q), (is_own_adjoint ? 2.0 : 1.0) * table.real());
    if (!is_own_adjoint) add(std::max(p, q), std::min(p, q), (p < q ? 1.0 : -1.0) * table.imag());
    tables[e].resize(0);
  }
}

bool Convolution::invert() {
  const bool is_real = components_ == 3;
  Eigen::MatrixXcd matrix(components_, components_), inverse(components_, components_);
  Eigen::LLT<Eigen::MatrixXcd, Eigen::Upper> cholesky(components_);
  bool is_positive = true;
  for (Index n = 0; n < points_ && is_positive; ++n) {
    for (Index q = 0; q < components_; ++q) {
      for (Index p = 0; p <= q; ++p) {
        matrix(p, q) = {part(p, q)[n], is_real || p == q ? 0.0 : part(q, p)[n]};
      }
    }
    is_positive = cholesky.compute(matrix).info() == Eigen::Success;
    inverse.setIdentity();
    for (Index q = 0; q < components_; ++q) {
      cholesky.solveInPlace(inverse.col(q));
      for (Index p = 0; p <= q; ++p) {
        part(p, q)[n] = inverse(p, q).real();
        if (!is_real && p < q) part(q, p)[n] = inverse(p, q).imag();
      }
    }
  }
  return !ranks_->any(!is_positive);
}

// Component c of sublattice a has grid 3 a + c, so a site's address is that of its first component.
const Convolution::Placement &Convolution::placement(const Ball &ball) {
  const std::array key{ball.centre().x(), ball.centre().y(), ball.centre().z(), ball.radius()};
  const auto known = placements_.find(key);
  if (known != placements_.end()) return known->second;
  const std::vector<int> &starts = fft_->starts();
  std::vector<Route::Address> addresses(ball.owned());
  std::vector<signed char> signs(ball.owned());
  ball.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const int plane = plane_of(site.cell[0]);
    const auto after = std::upper_bound(starts.begin(), starts.end(), plane);
    const Index planes_before = Index{3} * site.basis * (*after - after[-1]) + plane - after[-1];
    const Entry entry = entry_of(site.cell);
    addresses[n] = {static_cast<int>(after - starts.begin()) - 1,
                    2 * planes_before * plane_points_ + entry.index};
    signs[n] = static_cast<signed char>(entry.sign);
  });
  return placements_.emplace(key, Placement{Route(*ranks_, addresses), signs}).first->second;
}

void Convolution::multiply(Grid &grids) const {
  constexpr Index block = 256;
  Eigen::ArrayXXcd sources(block, components_);
  Eigen::Map<Eigen::ArrayXXcd> fields(grids.data(), points_, components_);
  for (Index first = 0; first < points_; first += block) {
    const Index count = std::min(block, points_ - first);
    sources.topRows(count) = fields.middleRows(first, count);
    fields.middleRows(first, count).setZero();
    for (Index p = 0; p < components_; ++p) {
      Complex *out = &fields(first, p);
      for (Index q = 0; q < components_; ++q) {
        const Complex *in = &sources(0, q);
        const double *real = &spectrum_[std::min(p, q) * components_ + std::max(p, q)][first];
        for (Index n = 0; n < count; ++n) out[n] += real[n] * in[n];
        if (p == q || components_ == 3) continue;
        const double *imag = &spectrum_[std::max(p, q) * components_ + std::min(p, q)][first];
        const double sign = p < q ? 1.0 : -1.0;
        for (Index n = 0; n < count; ++n) {
          out[n] += sign * imag[n] * Complex(-in[n].imag(), in[n].real());
        }
      }
    }
  }
}

Field Convolution::apply(const Ball &from, const Field &sources, const Ball &to) {
  Grid grids = Grid::Zero(components_ * points_ + 1);  // never empty, for the sake of the FFT
  const auto grid = [&](Index component) { return &grids[component * points_]; };
  const Placement &in = placement(from);
  for (int c = 0; c < 3; ++c) {
    in.route.add_to(real_parts(grid(c)), [&](Index n) { return in.signs[n] * sources(n, c); });
  }
  for (Index component = 0; component < components_; ++component) forward(grid(component));
  multiply(grids);
  for (Index component = 0; component < components_; ++component) backward(grid(component));
  const Placement &out = placement(to);
  Field field(to.owned(), 3);
  for (int c = 0; c < 3; ++c) {
    out.route.read_from(real_parts(grid(c)),
                        [&](Index n, double value) { field(n, c) = out.signs[n] * value; });
  }
  return field;
}

}  // namespace multipole_bc
