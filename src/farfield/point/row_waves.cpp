#include "farfield/point/row_waves.h"

#include <cmath>
#include <limits>

#include "parallel/threads.h"
#include "support/vectorised.h"

namespace multipole_bc {
namespace {

std::vector<int> starts_of_owners(const Region &ball) {
  const Communicator &ranks = ball.ranks();
  const bool is_idle = ball.begin_plane() >= ball.end_plane();
  constexpr int none = std::numeric_limits<int>::max();
  const Counts begins = ranks.arrivals(Counts(ranks.size(), is_idle ? none : ball.begin_plane()));
  std::vector<int> starts(ranks.size() + 1, none);
  for (int rank = ranks.size() - 1; rank >= 0; --rank) {
    starts[rank] = std::min(starts[rank + 1], static_cast<int>(begins[rank]));
  }
  return starts;
}

// Calls visit(first site, first slot, count, whether the part is imaginary, sign) for each run of a
// row's sites that fold alike. Within a run, exp(i pi k / 2m) is the phase of the slot times one
// power of i.
template <class Visit>
void for_runs(const Region::Row &row, int length, Visit visit) {
  const int turn = wrapped(row.begin, 4 * length);
  int slot = turn % length;
  for (int site = 0, power = turn / length; site < row.end - row.begin; ++power, slot = 0) {
    const int count = std::min(length - slot, row.end - row.begin - site);
    visit(site, slot, count, power % 2 == 1, power % 4 < 2 ? 1.0 : -1.0);
    site += count;
  }
}

// Multiplies a line by the phases, or by their conjugates if `sign` is -1.
MULTIPOLE_BC_VECTORISED
void multiply_by_phases(Pack *line, const double *phases, double sign, int length) {
  for (int n = 0; n < length; ++n) {
    const double cosine = phases[2 * n], sine = sign * phases[2 * n + 1];
    const Quad re = line[n].re, im = line[n].im;
    line[n].re = cosine * re - sine * im;
    line[n].im = cosine * im + sine * re;
  }
}

#if defined(__clang__)
#define MULTIPOLE_BC_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
using LaneNumbers = std::int64_t __attribute__((vector_size(sizeof(Quad))));
#define MULTIPOLE_BC_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, LaneNumbers{__VA_ARGS__})
#endif

// Transposes four packs, so that lane l of pack p becomes lane p of pack l. The steps are the
// distances between the packs.
MULTIPOLE_BC_VECTORISED
void transpose_packs(const Pack *__restrict from, Index from_step, Pack *__restrict to,
                     Index to_step) {
  for (Quad Pack::*const part : {&Pack::re, &Pack::im}) {
    const Quad a = from[0].*part, b = from[from_step].*part;
    const Quad c = from[2 * from_step].*part, d = from[3 * from_step].*part;
    const Quad ab_even = MULTIPOLE_BC_SHUFFLE(a, b, 0, 4, 2, 6);
    const Quad ab_odd = MULTIPOLE_BC_SHUFFLE(a, b, 1, 5, 3, 7);
    const Quad cd_even = MULTIPOLE_BC_SHUFFLE(c, d, 0, 4, 2, 6);
    const Quad cd_odd = MULTIPOLE_BC_SHUFFLE(c, d, 1, 5, 3, 7);
    to[0].*part = MULTIPOLE_BC_SHUFFLE(ab_even, cd_even, 0, 1, 4, 5);
    to[to_step].*part = MULTIPOLE_BC_SHUFFLE(ab_odd, cd_odd, 0, 1, 4, 5);
    to[2 * to_step].*part = MULTIPOLE_BC_SHUFFLE(ab_even, cd_even, 2, 3, 6, 7);
    to[3 * to_step].*part = MULTIPOLE_BC_SHUFFLE(ab_odd, cd_odd, 2, 3, 6, 7);
  }
}

#undef MULTIPOLE_BC_SHUFFLE

// Each group is a stream in memory, and there are more streams than the processor can prefetch by
// itself.
[[gnu::always_inline]] inline void prefetch_next_batch(const Pack *packs, Index rows_left,
                                                       Index step) {
  if (rows_left <= pack_width) return;
  for (Index n = pack_width; n < 2 * pack_width; ++n) __builtin_prefetch(packs + n * step);
}

MULTIPOLE_BC_VECTORISED
void add_rows(const RowList::Row *rows, Index count, int basis, const Pack *values, Index step,
              Pack *line) {
  for (Index n = 0; n < count; ++n) {
    if (rows[n].basis != basis) continue;
    line[rows[n].slot].re += values[n * step].re;
    line[rows[n].slot].im += values[n * step].im;
  }
}

MULTIPOLE_BC_VECTORISED
void pick_rows(const RowList::Row *rows, Index count, int basis, Pack *values, Index step,
               const Pack *line) {
  for (Index n = 0; n < count; ++n) {
    if (rows[n].basis != basis) continue;
    values[n * step].re = line[rows[n].slot].re;
    values[n * step].im = line[rows[n].slot].im;
  }
}

}  // namespace

RowList::RowList(const Region &ball, const std::vector<int> &starts, const WaveGrid &grid)
    : firsts{0} {
  for (int rank = 0; rank < grid.ranks->size(); ++rank) {
    ball.for_rows(starts[rank], starts[rank + 1], [&](int i, int j, int b, const Region::Row &row) {
      const auto number = static_cast<Index>(rows.size());
      if (planes.empty() || planes.back().index != i) planes.push_back({i, rank, number, number});
      ++planes.back().end;
      rows.push_back({row, wrapped(j, grid.shape[1]), b});
    });
    firsts.push_back(static_cast<Index>(rows.size()));
  }
}

RowList::RowList(const Region &ball, const WaveGrid &grid)
    : RowList(ball, starts_of_owners(ball), grid) {}

// Calls visit(lines, number of the first row on this rank, pointer to that row, count) for each
// batch of up to `pack_width` rows.
template <class Visit>
void RowWaves::for_batches(const RowList &list, Visit visit) const {
  // Fewer batches than this are not worth a thread. The number was chosen by trial.
  constexpr Index least_for_a_thread = 16;
  const int rank = grid_.ranks->rank();
  const Index count = list.count_of(rank);
  const auto take = [&](Index begin, Index end) {
    FftLines lines(grid_.shape[2], 1);
    for (Index n = begin * pack_width; n < end * pack_width; n += pack_width) {
      visit(lines, n, &list.rows[list.firsts[rank] + n], std::min<Index>(pack_width, count - n));
    }
  };
  for_each_in_parallel((count + pack_width - 1) / pack_width, take, least_for_a_thread);
}

RowWaves::RowWaves(const WaveGrid &grid, const RowList &list,
                   const Eigen::Ref<const MatrixXd> &field, const RowList &other)
    : grid_(grid), columns_(field.cols()) {
  for (int rank = 0; rank < grid.ranks->size(); ++rank) {
    const Index rows = std::max(list.count_of(rank), other.count_of(rank));
    room_before_.push_back(total(room_));
    room_.push_back((rows + pack_width - 1) / pack_width * pack_width);
  }
  const int length = grid.shape[2];
  for (int slot = 0; slot < length; ++slot) {
    phases_.push_back(std::cos(0.5 * pi * slot / length));
    phases_.push_back(std::sin(0.5 * pi * slot / length));
  }
  const Index room = room_[grid.ranks->rank()];
  values_ = uninitialised<Pack>(grid.groups() * room * columns_);
  for_batches(list, [&](FftLines &lines, Index number, const RowList::Row *rows, Index count) {
    const Index first_site = (rows - number)->sites.first;
    for (Index c = 0; c < columns_; ++c) {
      Pack *line = lines.cleared(0);
      for (int lane = 0; lane < count; ++lane) {
        const double *u = field.col(c).data() + (rows[lane].sites.first - first_site);
        for_runs(rows[lane].sites, length,
                 [&](int site, int slot, int run, bool is_im, double sign) {
                   Quad Pack::*const part = is_im ? &Pack::im : &Pack::re;
                   for (int k = 0; k < run; ++k) (line[slot + k].*part)[lane] += sign * u[site + k];
                 });
      }
      multiply_by_phases(line, phases_.data(), 1.0, length);
      line = lines.forward(0);
      std::fill(line + length, line + grid.groups() * pack_width, Pack{});
      for (Index g = 0; g < grid.groups(); ++g) {
        Pack *packs = &values_[(g * room + number) * columns_ + c];
        prefetch_next_batch(packs, room - number, columns_);
        transpose_packs(line + g * pack_width, 1, packs, columns_);
      }
    }
  });
  exchange(true);
}

Field RowWaves::to_field(const RowList &list, Index sites) && {
  exchange(false);
  const int length = grid_.shape[2];
  const Index room = room_[grid_.ranks->rank()];
  const double scale = 1.0 / static_cast<double>(grid_.plane_points() * length);
  auto field = on_huge_pages<Field>(sites, 3);
  for_batches(list, [&](FftLines &lines, Index number, const RowList::Row *rows, Index count) {
    const Index first_site = (rows - number)->sites.first;
    for (Index c = 0; c < columns_; ++c) {
      for (Index g = 0; g < grid_.groups(); ++g) {
        Pack *packs = &values_[(g * room + number) * columns_ + c];
        for (Index lane = count; lane < pack_width; ++lane) packs[lane * columns_] = Pack{};
        prefetch_next_batch(packs, room - number, columns_);
        transpose_packs(packs, columns_, lines[0] + g * pack_width, 1);
      }
      Pack *line = lines.backward(0);
      multiply_by_phases(line, phases_.data(), -1.0, length);
      for (int lane = 0; lane < count; ++lane) {
        double *u = &field(rows[lane].sites.first - first_site, c);
        for_runs(rows[lane].sites, length,
                 [&](int site, int slot, int run, bool is_im, double sign) {
                   Quad Pack::*const part = is_im ? &Pack::im : &Pack::re;
                   for (int k = 0; k < run; ++k)
                     u[site + k] = sign * scale * (line[slot + k].*part)[lane];
                 });
      }
    }
  });
  return field;
}

// Forward, a rank sends all wave numbers of its own rows, and receives its own wave numbers of all
// rows. Backward is the reverse.
void RowWaves::exchange(bool is_forward) {
  const Communicator &ranks = *grid_.ranks;
  if (ranks.size() == 1) return;
  Counts sent, received;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    sent.push_back(grid_.groups_of(rank) * room_[ranks.rank()]);
    received.push_back(grid_.own_groups() * room_[rank]);
  }
  if (!is_forward) sent.swap(received);
  Block<Pack> arrived = uninitialised<Pack>(total(received) * columns_);
  ranks.all_to_all(values_.get(), sent, arrived.get(), received, columns_ * sizeof(Pack));
  values_ = std::move(arrived);
}

Pack *RowWaves::first_of(int group, const RowList &list, const RowList::Plane &plane) const {
  const Index before = room_before_[plane.rank] * grid_.own_groups() + group * room_[plane.rank];
  return &values_[(before + plane.begin - list.firsts[plane.rank]) * columns_];
}

void RowWaves::read(int group, const RowList &list, const RowList::Plane &plane, int basis,
                    Index column, Pack *line) const {
  add_rows(&list.rows[plane.begin], plane.end - plane.begin, basis,
           first_of(group, list, plane) + column, columns_, line);
}

void RowWaves::write(int group, const RowList &list, const RowList::Plane &plane, int basis,
                     Index column, const Pack *line) {
  pick_rows(&list.rows[plane.begin], plane.end - plane.begin, basis,
            first_of(group, list, plane) + column, columns_, line);
}

}  // namespace multipole_bc
