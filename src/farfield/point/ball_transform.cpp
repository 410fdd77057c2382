#include "farfield/point/ball_transform.h"

#include <limits>
#include <unsupported/Eigen/FFT>

namespace multipole_bc {
namespace {

int wrapped(int index, int length) { return (index % length + length) % length; }

}  // namespace

struct BallTransform::Lines {
  Eigen::FFT<double> fft;
  Plane sites;               // a plane before its transform, second cell index fastest
  Eigen::ArrayXXcd halfway;  // first cell index by wave number of the second
};

BallTransform::BallTransform(const GridShape &shape, const Communicator &ranks)
    : shape_(shape), ranks_(&ranks), phases_(4 * shape[2]), lines_(std::make_unique<Lines>()) {
  for (int k = 0; k < phases_.size(); ++k) phases_[k] = std::polar(1.0, 0.5 * pi * k / shape[2]);
  lines_->fft.SetFlag(Eigen::FFT<double>::Unscaled);
  lines_->halfway.resize(shape[0], shape[1]);
}

BallTransform::BallTransform(BallTransform &&) noexcept = default;
BallTransform::~BallTransform() = default;

int BallTransform::waves_of(int rank) const {
  const Index waves = shape_[2];
  return static_cast<int>(waves * (rank + 1) / ranks_->size() - waves * rank / ranks_->size());
}

std::complex<double> BallTransform::phase(int k) const {
  return phases_[wrapped(k, 4 * shape_[2])];
}

BallTransform::Rows BallTransform::rows_of(const Region &ball, Index columns) const {
  Rows rows{{}, std::vector<char>(shape_[0], 0), {}, columns, {}};
  Index own = 0;
  ball.for_rows(std::numeric_limits<int>::min(), std::numeric_limits<int>::max(),
                [&](int i, int j, int basis, const Region::Row &) {
                  rows.places.push_back({wrapped(i, shape_[0]), wrapped(j, shape_[1]), basis});
                  rows.is_used[rows.places.back().i] = 1;
                  own += ball.owns_plane(i) ? 1 : 0;
                });
  rows.counts = ranks_->arrivals(Counts(ranks_->size(), own));
  return rows;
}

BallTransform::Rows BallTransform::blank_rows(const Region &ball, Index columns) const {
  Rows rows = rows_of(ball, columns);
  rows.values.resize(own_waves() * total(rows.counts) * columns);
  return rows;
}

// Between all wave numbers of this rank's rows, and this rank's wave numbers of all rows.
Eigen::VectorXcd BallTransform::exchanged(Eigen::VectorXcd values, const Rows &rows,
                                          bool is_forward) const {
  if (ranks_->size() == 1) return values;
  Counts sent, received;
  for (int rank = 0; rank < ranks_->size(); ++rank) {
    sent.push_back(waves_of(rank) * rows.counts[ranks_->rank()]);
    received.push_back(own_waves() * rows.counts[rank]);
  }
  if (!is_forward) sent.swap(received);
  Eigen::VectorXcd result(total(received) * rows.columns);
  ranks_->all_to_all(values.data(), sent, result.data(), received,
                     rows.columns * sizeof(std::complex<double>));
  return result;
}

BallTransform::Rows BallTransform::forward_rows(const Region &ball, Index columns,
                                                const FieldInPlane &field) {
  Rows rows = rows_of(ball, columns);
  const int length = shape_[2];
  const Index own_lines = rows.counts[ranks_->rank()] * columns;
  Eigen::VectorXcd values(own_lines * length), folded(length), waves(length);
  Eigen::Map<Eigen::MatrixXcd> by_line(values.data(), own_lines, length);
  Index line = 0;
  for (int plane = ball.begin_plane(); plane < ball.end_plane(); ++plane) {
    const MatrixXd u = field(plane);
    Index first = 0;
    ball.for_rows(plane, plane + 1, [&](int, int, int, const Region::Row &row) {
      for (Index c = 0; c < columns; ++c) {
        folded.setZero();
        for (int k = row.begin; k < row.end; ++k) {
          folded[wrapped(k, length)] += u(first + k - row.begin, c) * phase(k);
        }
        lines_->fft.fwd(waves.data(), folded.data(), length);
        by_line.row(line++) = waves;
      }
      first += row.end - row.begin;
    });
  }
  rows.values = exchanged(std::move(values), rows, true);
  return rows;
}

Field BallTransform::backward_rows(Rows rows, const Region &ball) {
  const int length = shape_[2];
  const Eigen::VectorXcd values = exchanged(std::move(rows.values), rows, false);
  const Eigen::Map<const Eigen::MatrixXcd> by_line(values.data(), values.size() / length, length);
  const double scale = 1.0 / static_cast<double>(plane_points() * length);
  const Index first = ball.first_owned();
  Eigen::VectorXcd folded(length), waves(length);
  Field field(ball.owned(), 3);
  Index line = 0;
  ball.for_rows(ball.begin_plane(), ball.end_plane(), [&](int, int, int, const Region::Row &row) {
    for (Index c = 0; c < 3; ++c) {
      waves = by_line.row(line++);
      lines_->fft.inv(folded.data(), waves.data(), length);
      for (int k = row.begin; k < row.end; ++k) {
        field(row.first - first + k - row.begin, c) =
            scale * (folded[wrapped(k, length)] * std::conj(phase(k))).real();
      }
    }
  });
  return field;
}

// visit(index in rows.values, point in a plane, column of the plane)
template <class Visit>
void BallTransform::for_entries(const Rows &rows, int wave, Visit visit) const {
  Index first_row = 0;
  for (const Index count : rows.counts) {
    Index index = (first_row * own_waves() + wave * count) * rows.columns;
    for (Index n = first_row; n < first_row + count; ++n) {
      const auto [i, j, basis] = rows.places[n];
      for (Index c = 0; c < rows.columns; ++c) {
        visit(index++, Index{i} * shape_[1] + j, basis * rows.columns + c);
      }
    }
    first_row += count;
  }
}

void BallTransform::forward_plane(const Rows &rows, int wave, Plane &plane) {
  auto &[fft, sites, halfway] = *lines_;
  const auto [slow, fast, length] = shape_;
  sites.setZero(plane_points(), plane.cols());
  for_entries(rows, wave, [&, &sites = sites](Index index, Index point, Index column) {
    sites(point, column) += rows.values[index];
  });
  Eigen::ArrayXcd line(fast);
  halfway.setZero();
  for (Index c = 0; c < plane.cols(); ++c) {
    for (Index i = 0; i < slow; ++i) {
      if (rows.is_used[i] == 0) continue;
      fft.fwd(line.data(), &sites(i * fast, c), fast);
      halfway.row(i) = line;
    }
    for (Index j = 0; j < fast; ++j) fft.fwd(&plane(j * slow, c), &halfway(0, j), slow);
  }
}

void BallTransform::backward_plane(const Plane &plane, int wave, Rows &rows) {
  auto &[fft, sites, halfway] = *lines_;
  const auto [slow, fast, length] = shape_;
  sites.resize(plane_points(), plane.cols());
  Eigen::ArrayXcd line(fast);
  for (Index c = 0; c < plane.cols(); ++c) {
    for (Index j = 0; j < fast; ++j) fft.inv(&halfway(0, j), &plane(j * slow, c), slow);
    for (Index i = 0; i < slow; ++i) {
      if (rows.is_used[i] == 0) continue;
      line = halfway.row(i);
      fft.inv(&sites(i * fast, c), line.data(), fast);
    }
  }
  for_entries(rows, wave, [&, &sites = sites](Index index, Index point, Index column) {
    rows.values[index] = sites(point, column);
  });
}

}  // namespace multipole_bc
