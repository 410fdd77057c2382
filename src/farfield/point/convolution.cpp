#include "farfield/point/convolution.h"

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

// Only half of space is tabulated: the transform of the other half is the adjoint of this one's.
// The half alternates from plane to plane, so that the ranks share the work evenly.
MatrixXd half_of_kernel(const Kernel &kernel, const Region &support, int b, int plane,
                        const std::vector<Index> &elements) {
  std::vector<std::vector<Vector3i>> cells(support.crystal().sublattices());
  std::vector<std::vector<Index>> rows(cells.size());
  Index count = 0;
  support.for_rows(plane, plane + 1, [&](int i, int j, int a, const Region::Row &row) {
    for (int k = row.begin; k < row.end; ++k, ++count) {
      if ((i % 2 == 0 ? k : -k) < 0) continue;
      cells[a].emplace_back(i, j, k);
      rows[a].push_back(count);
    }
  });
  MatrixXd table = MatrixXd::Zero(count, static_cast<Index>(elements.size()));
  for (std::size_t a = 0; a < cells.size(); ++a) {
    const MatrixXd values = kernel(static_cast<int>(a), b, cells[a]);
    for (Index n = 0; n < values.rows(); ++n) {
      const double weight = cells[a][n][2] == 0 ? 0.5 : 1.0;
      for (Index e = 0; e < table.cols(); ++e)
        table(rows[a][n], e) = weight * values(n, elements[e]);
    }
  }
  return table;
}

}  // namespace

Convolution::Convolution(const Crystal &crystal, const Kernel &kernel, double reach,
                         const Communicator &ranks)
    : ranks_(&ranks),
      transform_(grid_shape(crystal.cell(), 2.0 * reach), ranks),
      points_(transform_.plane_points() * transform_.own_waves()),
      components_(Index{3} * crystal.sublattices()),
      spectrum_(components_ * components_) {
  for (int b = 0; b < crystal.sublattices(); ++b) {
    add_kernel_columns(kernel, Region(crystal, crystal.basis()[b], reach, ranks), b);
  }
}

void Convolution::add_kernel_columns(const Kernel &kernel, const Region &support, int b) {
  const bool is_symmetric = components_ == 3;
  std::vector<Index> elements;
  for (Index e = 0; e < 9; ++e) {
    if (!is_symmetric || e % 3 <= e / 3) elements.push_back(e);
  }
  const auto count = static_cast<Index>(elements.size());
  const BallTransform::Rows rows = transform_.forward_rows(support, count, [&](int plane) {
    return half_of_kernel(kernel, support, b, plane, elements);
  });
  BallTransform::Plane plane(transform_.plane_points(), count * components_ / 3);
  for (int wave = 0; wave < transform_.own_waves(); ++wave) {
    transform_.forward_plane(rows, wave, plane);
    const auto add = [&](Index row, Index column, const auto &values) {
      if (part(row, column).size() == 0) part(row, column).setZero(points_);
      part(row, column).segment(wave * plane.rows(), plane.rows()).array() += values;
    };
    for (Index column = 0; column < plane.cols(); ++column) {
      const auto table = plane.col(column);
      const Index p = 3 * (column / count) + elements[column % count] % 3;
      const Index q = Index{3} * b + elements[column % count] / 3;
      const bool is_own_adjoint = is_symmetric || p == q;
      add(std::min(p, q), std::max(p, q), (is_own_adjoint ? 2.0 : 1.0) * table.real());
      if (!is_own_adjoint) add(std::max(p, q), std::min(p, q), (p < q ? 1.0 : -1.0) * table.imag());
    }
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

void Convolution::multiply(int wave, const BallTransform::Plane &sources,
                           BallTransform::Plane &field) const {
  const Index count = sources.rows();
  const auto at = [&](Index row, Index column) {
    return &spectrum_[row * components_ + column][wave * count];
  };
  field.setZero();
  for (Index p = 0; p < components_; ++p) {
    Complex *out = &field(0, p);
    for (Index q = 0; q < components_; ++q) {
      const Complex *in = &sources(0, q);
      const double *real = at(std::min(p, q), std::max(p, q));
      for (Index n = 0; n < count; ++n) out[n] += real[n] * in[n];
      if (p == q || components_ == 3) continue;
      const double *imag = at(std::max(p, q), std::min(p, q));
      const double sign = p < q ? 1.0 : -1.0;
      for (Index n = 0; n < count; ++n) {
        out[n] += sign * imag[n] * Complex(-in[n].imag(), in[n].real());
      }
    }
  }
}

Field Convolution::apply(const Region &from, const Field &sources, const Region &to) {
  BallTransform::Rows out = transform_.blank_rows(to, 3);
  {
    const BallTransform::Rows in = transform_.forward_rows(from, 3, [&](int plane) -> MatrixXd {
      const Index first = from.first_in_plane(plane);
      return sources.middleRows(first - from.first_owned(), from.first_in_plane(plane + 1) - first);
    });
    BallTransform::Plane plane(transform_.plane_points(), components_);
    BallTransform::Plane field(plane.rows(), plane.cols());
    for (int wave = 0; wave < transform_.own_waves(); ++wave) {
      transform_.forward_plane(in, wave, plane);
      multiply(wave, plane, field);
      transform_.backward_plane(field, wave, out);
    }
  }
  return transform_.backward_rows(std::move(out), to);
}

}  // namespace multipole_bc
