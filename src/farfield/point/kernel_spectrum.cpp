#include "farfield/point/kernel_spectrum.h"

#include <algorithm>
#include <atomic>

#include "parallel/threads.h"
#include "support/vectorised.h"

namespace multipole_bc {
namespace {

// These give the place of element (p, q) among the parts, for p <= q. The real parts of the upper
// triangle come first, and the imaginary parts follow.
constexpr Index real_part(Index p, Index q) { return q * (q + 1) / 2 + p; }
constexpr Index imaginary_part(Index p, Index q, Index components) {
  return real_part(0, components) + real_part(p, q - 1);
}

template <class Real>
[[gnu::always_inline]] inline void load(const Real *numbers, Index part, Quad &quad) {
  const Real *from = numbers + part * pack_width;
  quad = Quad{from[0], from[1], from[2], from[3]};
}

template <class Real>
[[gnu::always_inline]] inline void store(Real *numbers, Index part, const Quad &quad) {
  for (int lane = 0; lane < pack_width; ++lane) {
    numbers[part * pack_width + lane] = static_cast<Real>(quad[lane]);
  }
}

template <class Real>
[[gnu::always_inline]] inline void multiply_symmetric(const Real *matrix, Pack *const *lines,
                                                      int length) {
  Pack *x = lines[0], *y = lines[1], *z = lines[2];
  for (int n = 0; n < length; ++n, matrix += 6 * pack_width) {
    Quad xx, xy, yy, xz, yz, zz;
    load(matrix, real_part(0, 0), xx);
    load(matrix, real_part(0, 1), xy);
    load(matrix, real_part(1, 1), yy);
    load(matrix, real_part(0, 2), xz);
    load(matrix, real_part(1, 2), yz);
    load(matrix, real_part(2, 2), zz);
    for (Quad Pack::*const part : {&Pack::re, &Pack::im}) {
      const Quad a = x[n].*part, b = y[n].*part, c = z[n].*part;
      x[n].*part = xx * a + xy * b + xz * c;
      y[n].*part = xy * a + yy * b + yz * c;
      z[n].*part = xz * a + yz * b + zz * c;
    }
  }
}

template <class Real>
[[gnu::always_inline]] inline void multiply_any(const Real *matrix, Pack *const *lines, int length,
                                                Index components, Pack *sums) {
  if (components == 3) return multiply_symmetric(matrix, lines, length);
  for (int n = 0; n < length; ++n, matrix += components * components * pack_width) {
    for (Index q = 0; q < components; ++q) {
      const Quad q_re = lines[q][n].re, q_im = lines[q][n].im;
      Quad re, im;
      load(matrix, real_part(q, q), re);
      Quad sum_re = re * q_re, sum_im = re * q_im;
      for (Index p = 0; p < q; ++p) {
        load(matrix, real_part(p, q), re);
        load(matrix, imaginary_part(p, q, components), im);
        sums[p].re += re * q_re - im * q_im;
        sums[p].im += re * q_im + im * q_re;
        sum_re += re * lines[p][n].re + im * lines[p][n].im;
        sum_im += re * lines[p][n].im - im * lines[p][n].re;
      }
      sums[q].re = sum_re;
      sums[q].im = sum_im;
    }
    for (Index p = 0; p < components; ++p) lines[p][n] = sums[p];
  }
}

MULTIPOLE_BC_VECTORISED
void multiply_by_doubles(const double *matrix, Pack *const *lines, int length, Index components,
                         Pack *sums) {
  multiply_any(matrix, lines, length, components, sums);
}

MULTIPOLE_BC_VECTORISED
void multiply_by_singles(const float *matrix, Pack *const *lines, int length, Index components,
                         Pack *sums) {
  multiply_any(matrix, lines, length, components, sums);
}

MULTIPOLE_BC_VECTORISED
void copy_column_of(const double *matrix, Pack *const *lines, int length, Index components,
                    Index q) {
  const Index step = KernelSpectrum::parts_of(components) * pack_width;
  for (int n = 0; n < length; ++n, matrix += step) {
    for (Index p = 0; p < components; ++p) {
      const Index low = std::min(p, q), high = std::max(p, q);
      Quad re, im{};
      load(matrix, real_part(low, high), re);
      if (components > 3 && p != q) load(matrix, imaginary_part(low, high, components), im);
      lines[p][n].re = re;
      lines[p][n].im = (p < q ? 1.0 : -1.0) * im;
    }
  }
}

// Inverts by Gauss-Jordan elimination, whose pivots are all positive only if the matrix is positive
// definite. Only the first `waves` lanes count, and the others stay zero. `a` is work space for the
// whole matrix.
MULTIPOLE_BC_VECTORISED
bool invert_matrix(double *matrix, Index size, int waves, Pack *a) {
  for (Index q = 0; q < size; ++q) {
    for (Index p = 0; p <= q; ++p) {
      Quad re, im{};
      load(matrix, real_part(p, q), re);
      if (size > 3 && p < q) load(matrix, imaginary_part(p, q, size), im);
      a[q * size + p] = {re, -im};
      a[p * size + q] = {re, im};
    }
  }
  for (Index k = 0; k < size; ++k) {
    Pack *pivot_row = a + k * size;
    Quad pivot = pivot_row[k].re, one = Quad{} + 1.0;
    for (int lane = waves; lane < pack_width; ++lane) pivot[lane] = 1.0, one[lane] = 0.0;
    if (!(pivot[0] > 0.0 && pivot[1] > 0.0 && pivot[2] > 0.0 && pivot[3] > 0.0)) return false;
    const Quad scale = one / pivot;
    pivot_row[k] = {one, Quad{}};
    for (Index q = 0; q < size; ++q)
      pivot_row[q] = {scale * pivot_row[q].re, scale * pivot_row[q].im};
    for (Index p = 0; p < size; ++p) {
      if (p == k) continue;
      Pack *row = a + p * size;
      const Quad re = row[k].re, im = row[k].im;
      row[k] = Pack{};
      for (Index q = 0; q < size; ++q) {
        row[q].re -= re * pivot_row[q].re - im * pivot_row[q].im;
        row[q].im -= re * pivot_row[q].im + im * pivot_row[q].re;
      }
    }
  }
  for (Index q = 0; q < size; ++q) {
    for (Index p = 0; p <= q; ++p) {
      store(matrix, real_part(p, q), a[p * size + q].re);
      if (size > 3 && p < q) store(matrix, imaginary_part(p, q, size), a[p * size + q].im);
    }
  }
  return true;
}

template <class Real>
[[gnu::always_inline]] inline void add_to(Real *numbers, Index part, const Quad &term) {
  Quad sum;
  load(numbers, part, sum);
  sum += term;
  store(numbers, part, sum);
}

using Elements = std::vector<KernelSpectrum::Element>;

// The places in the spectrum of the planes x and -x. Each pointer is to the first of `waves` wave
// numbers, which lie `step` numbers apart.
template <class Real>
struct PlanePair {
  Real *here, *opposite;
  Index step;
  int waves;
};

// The real part of z exp(-i k x) is the Hartley transform of (Re z + Im z) / 2 at x and (Re z - Im
// z) / 2 at -x. The imaginary part follows in the same way from -i z.
template <class Real>
[[gnu::always_inline]] inline void add_any(PlanePair<Real> planes, const Elements &elements,
                                           Index components) {
  // Memory is prefetched this many wave numbers ahead. The distance was chosen by trial.
  constexpr int ahead = 8;
  for (int wave = 0; wave < planes.waves; ++wave) {
    Real *here = planes.here + wave * planes.step, *opposite = planes.opposite + wave * planes.step;
    const Index soon = wave + ahead < planes.waves ? ahead * planes.step : 0;
    for (const auto &[p, q, values] : elements) {
      const bool is_own_adjoint = components == 3 || p == q;
      const double weight = is_own_adjoint ? 1.0 : 0.5;
      const Quad sum = weight * (values[wave].re + values[wave].im);
      const Quad difference = weight * (values[wave].re - values[wave].im);
      const Index low = std::min(p, q), high = std::max(p, q), real = real_part(low, high);
      __builtin_prefetch(here + soon + real * pack_width);
      __builtin_prefetch(opposite + soon + real * pack_width);
      add_to(here, real, sum);
      add_to(opposite, real, difference);
      if (is_own_adjoint) continue;
      const double sign = p < q ? 1.0 : -1.0;
      add_to(here, imaginary_part(low, high, components), -sign * difference);
      add_to(opposite, imaginary_part(low, high, components), sign * sum);
    }
  }
}

MULTIPOLE_BC_VECTORISED
void add_to_doubles(PlanePair<double> planes, const Elements &elements, Index components) {
  add_any(planes, elements, components);
}

MULTIPOLE_BC_VECTORISED
void add_to_singles(PlanePair<float> planes, const Elements &elements, Index components) {
  add_any(planes, elements, components);
}

}  // namespace

KernelSpectrum::KernelSpectrum(const WaveGrid &grid, Index components, Precision precision)
    : grid_(grid), components_(components), parts_(parts_of(components)) {
  const Index count = start_of(grid.own_groups(), 0);
  if (precision == Precision::Single) {
    singles_ = uninitialised<float>(count);
  } else {
    doubles_ = uninitialised<double>(count);
  }
  with_numbers([&](auto *numbers) {
    for_each_in_parallel(grid.own_groups(), [&](int begin, int end) {
      std::fill(numbers + start_of(begin, 0), numbers + start_of(end, 0), 0);
    });
  });
}

void KernelSpectrum::add(int group, int plane, const std::vector<Element> &elements) {
  const Index point = parts_ * pack_width, step = start_of(0, 1);
  const Index here = start_of(group, 0) + wrapped(plane, grid_.shape[0]) * point;
  const Index opposite = start_of(group, 0) + wrapped(-plane, grid_.shape[0]) * point;
  if (singles_) {
    add_to_singles({&singles_[here], &singles_[opposite], step, grid_.shape[1]}, elements,
                   components_);
  } else {
    add_to_doubles({&doubles_[here], &doubles_[opposite], step, grid_.shape[1]}, elements,
                   components_);
  }
}

// Two parts share one complex transform.
void KernelSpectrum::finish() {
  const int length = grid_.shape[0];
  const Index point = parts_ * pack_width;
  with_numbers([&](auto *numbers) {
    for_each_in_parallel(Index{grid_.own_groups()} * grid_.shape[1], [&](Index begin, Index end) {
      FftLines lines(length, 1);
      for (auto *at = numbers + begin * length * point; at < numbers + end * length * point;
           at += length * point) {
        for (Index first = 0; first < parts_; first += 2) {
          const Index second = std::min(first + 1, parts_ - 1);
          for (int n = 0; n < length; ++n) {
            load(at + n * point, first, lines[0][n].re);
            load(at + n * point, second, lines[0][n].im);
          }
          const Pack *line = lines.forward(0);
          for (int n = 0; n < length; ++n) {
            const Pack &plus = line[n], &minus = line[n == 0 ? 0 : length - n];
            store(at + n * point, first, 0.5 * (plus.re + minus.re - plus.im + minus.im));
            store(at + n * point, second, 0.5 * (plus.im + minus.im + plus.re - minus.re));
          }
        }
      }
    });
  });
}

bool KernelSpectrum::invert(const WorkMeter &meter) {
  // The work is reported in this many portions for each sublattice, since it grows with those.
  constexpr Index portions_of_sublattice = 3;
  std::atomic<bool> is_positive{true};
  const Index points = grid_.plane_points(), matrices = grid_.own_groups() * points;
  const Index portions = portions_of_sublattice * components_ / 3;
  for (Index portion = 0; portion < portions; ++portion) {
    meter.report(static_cast<double>(portion) / static_cast<double>(portions));
    const Index first = matrices * portion / portions;
    for_each_in_parallel(matrices * (portion + 1) / portions - first, [&](Index begin, Index end) {
      const Block<Pack> room = uninitialised<Pack>(components_ * components_);
      for (Index n = first + begin; n < first + end && is_positive; ++n) {
        const int waves = grid_.waves_in(static_cast<int>(n / points));
        if (!invert_matrix(&doubles_[n * parts_ * pack_width], components_, waves, room.get()))
          is_positive = false;
      }
    });
  }
  return is_positive;
}

void KernelSpectrum::copy_column(int group, int wave, Index q, const FftLines &lines) const {
  copy_column_of(&doubles_[start_of(group, wave)], lines.data(), grid_.shape[0], components_, q);
}

void KernelSpectrum::multiply(int group, int wave, const FftLines &lines, Pack *scratch) const {
  const Index start = start_of(group, wave);
  if (singles_) {
    multiply_by_singles(&singles_[start], lines.data(), grid_.shape[0], components_, scratch);
  } else {
    multiply_by_doubles(&doubles_[start], lines.data(), grid_.shape[0], components_, scratch);
  }
}

}  // namespace multipole_bc
