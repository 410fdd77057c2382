#include "farfield/point/convolution.h"

#include <algorithm>
#include <limits>

#include "parallel/threads.h"
#include "support/vectorised.h"

namespace multipole_bc {
namespace {

// The largest prime factor in the lengths of a convolution's grid is the largest that ducc0's
// passes cover.
constexpr int largest_prime_of_convolution = 7;
// An inverse, unlike a convolution, depends on its grid. Fewer allowed lengths give it spare cells,
// from which it gains.
constexpr int largest_prime_of_inverse = 5;
// Transforming the kernel takes about this share of the time for an inverse.
constexpr double transform_share = 0.3;

// The kernel must end short of its own images.
double widest_reach_on(const WaveGrid &grid, const Crystal &crystal) {
  // This share is above the round-off of a period, and below the margin of a WaveGrid.
  constexpr double gap_to_image = 1e-12;
  const Matrix3d periods = crystal.cell() * grid.cells().cast<double>().asDiagonal();
  return 0.5 * (1.0 - gap_to_image) * reduced_vectors(periods).colwise().norm().minCoeff();
}

double bytes_of_doubles(const WaveGrid &grid, Index components) {
  const Index numbers = grid.plane_points() * grid.shape[2] * KernelSpectrum::parts_of(components);
  return static_cast<double>(numbers) * sizeof(double);
}

KernelSpectrum::Precision precision_of(const WaveGrid &grid, Index components, double most_bytes) {
  return bytes_of_doubles(grid, components) > most_bytes ? KernelSpectrum::Precision::Single
                                                         : KernelSpectrum::Precision::Double;
}

// Writes the kernel on one plane into `table`, whose first row is site number `first`. Only the
// planes from zero on are tabulated, since the transform of the other half of space is the adjoint
// of this half's. Plane zero belongs to both halves, and gets half the weight.
void tabulate(const Kernel &kernel, const Region &support, int b, int plane,
              const std::vector<Index> &elements, Index first, MatrixXd &table) {
  const double weight = plane == 0 ? 0.5 : 1.0;
  std::vector<Vector3i> cells;
  for (int a = 0; a < support.crystal().sublattices(); ++a) {
    cells.clear();
    support.for_rows(plane, plane + 1, [&](int i, int j, int basis, const Region::Row &row) {
      for (int k = row.begin; k < row.end && basis == a; ++k) cells.emplace_back(i, j, k);
    });
    const MatrixXd values = kernel(a, b, cells);
    Index done = 0;
    support.for_rows(plane, plane + 1, [&](int, int, int basis, const Region::Row &row) {
      if (basis != a) return;
      const Index count = row.end - row.begin;
      for (Index e = 0; e < table.cols(); ++e) {
        table.col(e).segment(row.first - first, count) =
            weight * values.col(elements[e]).segment(done, count);
      }
      done += count;
    });
  }
}

MULTIPOLE_BC_VECTORISED
void copy_packs(const Pack *from, Index from_step, Pack *to, Index to_step, int count) {
  for (Index n = 0; n < count; ++n) {
    to[n * to_step].re = from[n * from_step].re;
    to[n * to_step].im = from[n * from_step].im;
  }
}

MULTIPOLE_BC_VECTORISED
void add_to_slots(const Pack *packs, const std::vector<int> &slots, Pack *line) {
  for (const int slot : slots) {
    line[slot].re += packs->re;
    line[slot].im += packs++->im;
  }
}

MULTIPOLE_BC_VECTORISED
void take_from_slots(Pack *packs, const std::vector<int> &slots, const Pack *line) {
  for (const int slot : slots) {
    packs->re = line[slot].re;
    packs++->im = line[slot].im;
  }
}

std::vector<int> slots_of_planes(const RowList &list, int length) {
  std::vector<int> slots;
  slots.reserve(list.planes.size());
  for (const RowList::Plane &plane : list.planes) slots.push_back(wrapped(plane.index, length));
  return slots;
}

}  // namespace

Convolution::Convolution(const Crystal &crystal, const Kernel &kernel, double reach,
                         const Communicator &ranks, double most_bytes, const BeforeColumns &before)
    : Convolution(crystal, kernel, reach, grid_for(crystal, reach, ranks), most_bytes, before) {}

Convolution::Convolution(const Crystal &crystal, const Kernel &kernel, const WaveGrid &grid)
    : Convolution(crystal, kernel, widest_reach_on(grid, crystal), grid, most_bytes_of_doubles,
                  {}) {}

Convolution::Convolution(const Crystal &crystal, const Kernel &kernel, double range,
                         const WaveGrid &grid, double most_bytes, const BeforeColumns &before)
    : grid_(grid),
      components_(Index{3} * crystal.sublattices()),
      spectrum_(grid, components_, precision_of(grid, components_, most_bytes)) {
  for (int b = 0; b < crystal.sublattices(); ++b) {
    if (before) before(b);
    add_kernel_columns(kernel, Region(crystal, crystal.basis()[b], range), b);
  }
  spectrum_.finish();
}

std::optional<Convolution> Convolution::inverse_of(const Crystal &crystal, const Kernel &kernel,
                                                   double range, double reach,
                                                   const Communicator &ranks,
                                                   const WorkMeter &meter) {
  const auto report = [&](int b) { meter.report(transform_share * b / crystal.sublattices()); };
  Convolution inverse(crystal, kernel, std::min(range, reach),
                      grid_of_inverse(crystal, reach, ranks),
                      std::numeric_limits<double>::infinity(), report);
  if (ranks.any(!inverse.spectrum_.invert(meter.part(transform_share, 1.0)))) return std::nullopt;
  return inverse;
}

WaveGrid Convolution::grid_for(const Crystal &crystal, double reach, const Communicator &ranks) {
  return {crystal.cell(), 2.0 * reach, largest_prime_of_convolution, ranks};
}

WaveGrid Convolution::grid_of_inverse(const Crystal &crystal, double reach,
                                      const Communicator &ranks) {
  return {crystal.cell(), 2.0 * reach, largest_prime_of_inverse, ranks};
}

double Convolution::bytes() const { return bytes_of_doubles(grid_, components_); }

// Adds the kernel's columns for sublattice b to the spectrum. Each thread of each rank takes one
// plane at a time, so that the whole table is never in memory.
void Convolution::add_kernel_columns(const Kernel &kernel, const Region &support, int b) {
  std::vector<Index> elements;
  for (Index e = 0; e < 9; ++e) {
    if (components_ > 3 || e % 3 <= e / 3) elements.push_back(e);
  }
  const auto columns = static_cast<Index>(elements.size());
  const Communicator &ranks = *grid_.ranks;
  const auto planes_each = static_cast<int>(ranks.max(thread_count()));
  std::vector<int> starts(ranks.size() + 1, 0);
  MatrixXd table;
  while (starts.back() < support.end_plane()) {
    starts.front() = starts.back();
    for (int rank = 0; rank < ranks.size(); ++rank) starts[rank + 1] = starts[rank] + planes_each;
    const int own = starts[ranks.rank()];
    const Index first = support.first_in_plane(own);
    const Index sites = support.first_in_plane(own + planes_each) - first;
    if (sites > table.rows() || table.cols() == 0) table.resize(sites, columns);
    for_each_in_parallel(planes_each, [&](int begin, int end) {
      for (int n = begin; n < end; ++n)
        tabulate(kernel, support, b, own + n, elements, first, table);
    });
    const RowList list(support, starts, grid_);
    const RowWaves waves(grid_, list, table, list);
    for_each_in_parallel(grid_.own_groups(), [&](int begin, int end) {
      FftLines lines(grid_.shape[1], columns);
      std::vector<KernelSpectrum::Element> transformed(columns);
      for (int group = begin; group < end; ++group) {
        for (const RowList::Plane &plane : list.planes) {
          for (int a = 0; a < components_ / 3; ++a) {
            for (Index c = 0; c < columns; ++c) {
              waves.read(group, list, plane, a, c, lines.cleared(c));
              transformed[c] = {3 * a + elements[c] % 3, 3 * b + elements[c] / 3, lines.forward(c)};
            }
            spectrum_.add(group, plane.index, transformed);
          }
        }
      }
    });
  }
}

// Solves the two-dimensional problems of some groups of wave numbers. Along the first direction,
// each line is transformed, multiplied and transformed back while it is in the cache.
void Convolution::apply_to_groups(int begin, int end, const RowList &from, const RowList &to,
                                  const OnWaves &act, RowWaves &waves) const {
  const int across = grid_.shape[0], within = grid_.shape[1];
  const std::vector<int> sources = slots_of_planes(from, across);
  const std::vector<int> targets = slots_of_planes(to, across);
  const auto planes = static_cast<Index>(std::max(sources.size(), targets.size()));
  const Index step = (components_ * planes) | 1;  // An odd step spreads the data over the cache.
  // This holds the field after the transform along the second direction, indexed by that wave
  // number, the component and the plane.
  const Block<Pack> halfway = uninitialised<Pack>(within * step);
  const Block<Pack> scratch = uninitialised<Pack>(components_);
  FftLines in_plane(within, 1), through_planes(across, components_);
  for (int group = begin; group < end; ++group) {
    for (std::size_t n = 0; n < sources.size(); ++n) {
      for (int c = 0; c < components_; ++c) {
        waves.read(group, from, from.planes[n], c / 3, c % 3, in_plane.cleared(0));
        copy_packs(in_plane.forward(0), 1, &halfway[c * planes + n], step, within);
      }
    }
    for (int wave = 0; wave < within; ++wave) {
      Pack *packs = &halfway[wave * step];
      for (Index c = 0; c < components_ && !sources.empty(); ++c) {
        add_to_slots(packs + c * planes, sources, through_planes.cleared(c));
        through_planes.forward(c);
      }
      act(group, wave, through_planes, scratch.get());
      for (Index c = 0; c < components_ && !targets.empty(); ++c) {
        take_from_slots(packs + c * planes, targets, through_planes.backward(c));
      }
    }
    for (std::size_t n = 0; n < targets.size(); ++n) {
      for (int c = 0; c < components_; ++c) {
        copy_packs(&halfway[c * planes + n], step, in_plane[0], 1, within);
        waves.write(group, to, to.planes[n], c / 3, c % 3, in_plane.backward(0));
      }
    }
  }
}

RowList Convolution::no_rows(const Region &ball) const {
  return {ball, std::vector<int>(grid_.ranks->size() + 1, 0), grid_};
}

RowWaves Convolution::through_waves(const RowList &from, const Field &sources, const RowList &to,
                                    const OnWaves &act) const {
  RowWaves waves(grid_, from, sources, to);
  for_each_in_parallel(grid_.own_groups(), [&](int begin, int end) {
    apply_to_groups(begin, end, from, to, act, waves);
  });
  return waves;
}

Field Convolution::apply(const Region &from, const Field &sources, const Region &to) const {
  const auto multiply = [&](int group, int wave, const FftLines &lines, Pack *scratch) {
    spectrum_.multiply(group, wave, lines, scratch);
  };
  const RowList from_rows(from, grid_), to_rows(to, grid_);
  return through_waves(from_rows, sources, to_rows, multiply).to_field(to_rows, to.owned());
}

// The transform of the unit source is one at every wave vector.
Field Convolution::column(Index q, const Region &to) const {
  const auto copy = [&](int group, int wave, const FftLines &lines, Pack *) {
    spectrum_.copy_column(group, wave, q, lines);
  };
  const RowList to_rows(to, grid_);
  return through_waves(no_rows(to), Field(0, 3), to_rows, copy).to_field(to_rows, to.owned());
}

VectorXd Convolution::energies(const Region &from, const Field &sources) const {
  const int length = grid_.shape[0], first_group = grid_.first_group(grid_.ranks->rank());
  VectorXd work = VectorXd::Zero(grid_.plane_points() * grid_.shape[2]);
  const auto add_work = [&](int group, int wave, const FftLines &lines, Pack *scratch) {
    const Block<Pack> forces = uninitialised<Pack>(components_ * length);
    for (Index c = 0; c < components_; ++c) copy_packs(lines[c], 1, &forces[c * length], 1, length);
    spectrum_.multiply(group, wave, lines, scratch);
    for (int lane = 0; lane < grid_.waves_in(group); ++lane) {
      const Index third = Index{first_group + group} * pack_width + lane;
      double *sums = &work[third * grid_.plane_points() + Index{wave} * length];
      for (Index c = 0; c < components_; ++c) {
        for (int n = 0; n < length; ++n) {
          const Pack &force = forces[c * length + n], &move = lines[c][n];
          sums[n] += force.re[lane] * move.re[lane] + force.im[lane] * move.im[lane];
        }
      }
    }
  };
  through_waves(RowList(from, grid_), sources, no_rows(from), add_work);
  grid_.ranks->sum_each(work);
  return 0.5 / static_cast<double>(work.size()) * work;
}

}  // namespace multipole_bc
