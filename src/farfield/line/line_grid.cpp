#include "farfield/line/line_grid.h"

#include "farfield/fourier/fft_lines.h"
#include "farfield/fourier/lengths.h"
#include "parallel/threads.h"

namespace multipole_bc {
namespace {

// These numbers affect only the speed, and were chosen by trial.
// The lengths of the transforms have no prime factor above this.
constexpr int largest_fast_prime = 7;
// This many neighbours in memory are transformed together, to use whole cache lines and pages.
constexpr Index lines_at_once = 8;
// A thread is started only for at least this many lines.
constexpr Index least_lines_of_thread = 64;
// A grid is first tried just above the width, and is widened by this factor while it is too skew.
constexpr double first_widening = 1.0 + 1e-6, widening = 1.02;

}  // namespace

LineGrid::LineGrid(const Crystal &crystal, double width) : sublattices_(crystal.sublattices()) {
  Matrix3Xd steps(3, 2);
  steps << crystal.across(crystal.cell().col(0)), crystal.across(crystal.cell().col(2));
  for (double goal = width * first_widening;; goal *= widening) {
    shape_ = {smooth_length(goal / steps.col(0).norm(), largest_fast_prime),
              crystal.line().value().cells,
              smooth_length(goal / steps.col(1).norm(), largest_fast_prime)};
    const Matrix3Xd periods = steps * Eigen::Vector2d(shape_[0], shape_[2]).asDiagonal();
    if (reduced_vectors(periods).colwise().norm().minCoeff() > width) return;
  }
}

Index LineGrid::entry(int i, int j, int k, int basis) const {
  return ((Index{wrapped(i, shape_[0])} * shape_[1] + j) * half() + k) * sublattices_ + basis;
}

LineGrid::Spectrum LineGrid::forward(const Region &region, const Field &values) const {
  Spectrum spectrum(waves() * sublattices_, Pack{});
  FftLines lines(shape_[2], 1);
  region.for_all_rows([&](int i, int j, int basis, const Region::Row &row) {
    Pack *line = lines.cleared(0);
    for (int k = row.begin, at = wrapped(k, shape_[2]); k < row.end; ++k) {
      for (int c = 0; c < 3; ++c) line[at].re[c] += values(row.first + k - row.begin, c);
      if (++at == shape_[2]) at = 0;
    }
    line = lines.forward(0);
    Pack *to = &spectrum[entry(i, j, 0, basis)];
    for (Index k = 0; k < half(); ++k) {  // Rows that are a period of the grid apart add up.
      to[k * sublattices_].re += line[k].re;
      to[k * sublattices_].im += line[k].im;
    }
  });
  for (const int axis : {1, 0}) transform(spectrum, axis, true);
  return spectrum;
}

Field LineGrid::backward(Spectrum spectrum, const Region &region) const {
  for (const int axis : {0, 1}) transform(spectrum, axis, false);
  const double scale = 1.0 / (double(shape_[0]) * shape_[1] * shape_[2]);
  const Index first = region.first_owned();
  Field values = region.unset();
  FftLines lines(shape_[2], 1);
  region.for_rows(region.begin_plane(), region.end_plane(),
                  [&](int i, int j, int basis, const Region::Row &row) {
                    Pack *line = lines[0];
                    const Pack *from = &spectrum[entry(i, j, 0, basis)];
                    for (Index k = 0; k < half(); ++k) line[k] = from[k * sublattices_];
                    for (int k = half(); k < shape_[2]; ++k) {
                      line[k] = {line[shape_[2] - k].re, -line[shape_[2] - k].im};
                    }
                    line = lines.backward(0);
                    for (int k = row.begin, at = wrapped(k, shape_[2]); k < row.end; ++k) {
                      const Index n = row.first - first + k - row.begin;
                      for (int c = 0; c < 3; ++c) values(n, c) = scale * line[at].re[c];
                      if (++at == shape_[2]) at = 0;
                    }
                  });
  return values;
}

void LineGrid::transform(Spectrum &spectrum, int axis, bool is_forward) const {
  const int length = shape_[axis];
  if (length == 1) return;
  const Index stride = axis == 0 ? entry(1, 0, 0, 0) : entry(0, 1, 0, 0);
  const auto start_of = [&](Index line) { return line / stride * stride * length + line % stride; };
  const auto transform_lines = [&](Index begin, Index end) {
    FftLines lines(length, lines_at_once);
    for (Index first = begin; first < end; first += lines_at_once) {
      const Index count = std::min(lines_at_once, end - first);
      std::array<Pack *, lines_at_once> starts{};
      for (Index n = 0; n < count; ++n) starts[n] = &spectrum[start_of(first + n)];
      for (Index at = 0; at < length; ++at) {
        for (Index n = 0; n < count; ++n) lines[n][at] = starts[n][at * stride];
      }
      for (Index n = 0; n < count; ++n) is_forward ? lines.forward(n) : lines.backward(n);
      for (Index at = 0; at < length; ++at) {
        for (Index n = 0; n < count; ++n) starts[n][at * stride] = lines[n][at];
      }
    }
  };
  for_each_in_parallel(static_cast<Index>(spectrum.size()) / length, transform_lines,
                       least_lines_of_thread);
}

}  // namespace multipole_bc
