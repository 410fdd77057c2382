#pragma once

#include "farfield/fourier/fft_lines.h"
#include "farfield/point/wave_grid.h"
#include "lattice/region.h"

// These types do the first of a convolution's three transforms, along the rows of sites. See
// docs/method.md, "The lattice predictor".
namespace multipole_bc {

// Lists the rows of sites in some planes of a ball, and the rank that holds their values. The sites
// of a plane share their first cell index. Those of a row also share the second index and the
// sublattice.
struct RowList {
  struct Row {
    Region::Row sites;
    int slot, basis;  // The slot is the second cell index, wrapped into the grid.
  };
  struct Plane {
    int index, rank;
    Index begin, end;  // The plane has this range of `rows`.
  };

  // Rank r has the planes from starts[r] to starts[r + 1].
  RowList(const Region &ball, const std::vector<int> &starts, const WaveGrid &grid);
  // Lists all planes, each with the rank that owns it in the ball.
  RowList(const Region &ball, const WaveGrid &grid);

  Index count_of(int rank) const { return firsts[rank + 1] - firsts[rank]; }

  std::vector<Row> rows;
  std::vector<Plane> planes;  // Planes without rows are left out.
  Counts firsts;              // These are each rank's first row, and then the end.
};

// A real field on a ball, Fourier transformed along its rows. Each rank holds its own wave numbers
// of the rows of all ranks. The empty part of the grid is neither stored nor sent. See
// docs/architecture.md, "Ranks".
//
// A real row u is first folded into a complex row z of half the length, m = shape[2]:
//   z[k mod m] += u[k] exp(i pi k / 2m).
class RowWaves {
 public:
  // Transforms `field`, which has a matrix row for each of this rank's sites in `list`. The storage
  // is also large enough for the rows of `other`. The call is collective.
  RowWaves(const WaveGrid &grid, const RowList &list, const Eigen::Ref<const MatrixXd> &field,
           const RowList &other);

  // Adds one column of the field, on one sublattice of a plane, to `line`. The line is indexed by
  // the second cell index, and should be zero before.
  void read(int group, const RowList &list, const RowList::Plane &plane, int basis, Index column,
            Pack *line) const;
  // Stores a line in the same way. If `list` is not the list that was read, this overwrites the
  // group's old rows.
  void write(int group, const RowList &list, const RowList::Plane &plane, int basis, Index column,
             const Pack *line);
  // Transforms back what has been written, and normalises it for all three directions of the grid.
  // The call is collective.
  Field to_field(const RowList &list, Index sites) &&;

 private:
  Pack *first_of(int group, const RowList &list, const RowList::Plane &plane) const;
  void exchange(bool is_forward);
  template <class Visit>
  void for_batches(const RowList &list, Visit visit) const;

  const WaveGrid &grid_;
  Index columns_;
  // These count the rows for which each rank has room, and the same for all ranks before it.
  Counts room_, room_before_;
  std::vector<double> phases_;  // Each slot of a folded row has a cosine and a sine.
  Block<Pack> values_;          // The values are indexed by rank, group, row and column.
};

}  // namespace multipole_bc
