#pragma once

#include "farfield/fourier/fft_lines.h"
#include "farfield/point/wave_grid.h"
#include "lattice/region.h"

namespace multipole_bc {

// The rows of sites in some planes of a ball, and which rank holds their values.
struct RowList {
  struct Row {
    Region::Row sites;
    int slot, basis;  // the slot is the second cell index, wrapped into the grid
  };
  struct Plane {
    int index, rank;
    Index begin, end;  // of its rows
  };

  // Rank r has the planes from starts[r] to starts[r + 1].
  RowList(const Region &ball, const std::vector<int> &starts, const WaveGrid &grid);
  // All planes, each with its owner.
  RowList(const Region &ball, const WaveGrid &grid);

  Index count_of(int rank) const { return firsts[rank + 1] - firsts[rank]; }

  std::vector<Row> rows;
  std::vector<Plane> planes;  // those that have rows
  Counts firsts;              // each rank's first row, and the end
};

// Real fields on balls, transformed along their rows: this rank's wave numbers of all ranks' rows.
// The empty part of the grid is neither stored nor sent.
//
// A real row folds into a complex one of half the length, m = shape[2], by
// z[k mod m] += u[k] exp(i pi k / 2m).
class RowWaves {
 public:
  // The rows of `field` are this rank's sites of `list`. There will be room for `other` too.
  RowWaves(const WaveGrid &grid, const RowList &list, const Eigen::Ref<const MatrixXd> &field,
           const RowList &other);

  // Fills `line` with a column of the field on one sublattice of a plane, by second cell index.
  // It must be clear.
  void read(int group, const RowList &list, const RowList::Plane &plane, int basis, Index column,
            Pack *line) const;
  // The reverse. It overwrites the group's other rows.
  void write(int group, const RowList &list, const RowList::Plane &plane, int basis, Index column,
             const Pack *line);
  // The field whose transform has been written, normalised for the whole grid.
  Field to_field(const RowList &list, Index sites) &&;

 private:
  Pack *first_of(int group, const RowList &list, const RowList::Plane &plane) const;
  void exchange(bool is_forward);
  template <class Visit>
  void for_batches(const RowList &list, Visit visit) const;

  const WaveGrid &grid_;
  Index columns_;
  Counts room_, room_before_;   // in rows: of each rank, and of all before it
  std::vector<double> phases_;  // cosine and sine for each slot of a folded row
  Block<Pack> values_;          // by rank, group, row and column
};

}  // namespace multipole_bc
