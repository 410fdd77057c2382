#pragma once

#include <complex>
#include <functional>
#include <memory>

#include "lattice/region.h"

namespace multipole_bc {

using GridShape = std::array<int, 3>;

// The Fourier transform of real fields on balls that fill a small part of a grid of cells.
//
// Each rank transforms its own rows of sites. Every wave number along the rows then leaves a plane
// problem that is independent of all others, and these are dealt out to the ranks. So each FFT is
// a serial one, and the empty part of the grid is neither stored nor sent.
//
// The grid is antiperiodic along the rows. A real row then folds into a complex one of half the
// length m = shape[2], by z[k mod m] += u[k] exp(i pi k / 2m), and k = 0 is not on the grid.
class BallTransform {
 public:
  // The rows of a ball, from all ranks, at this rank's wave numbers.
  struct Rows {
    struct Place {
      int i, j, basis;
    };
    std::vector<Place> places;
    std::vector<char> is_used;  // for each first cell index
    Counts counts;              // of each rank's rows
    Index columns = 0;
    Eigen::VectorXcd values;  // by rank, wave number, row and column
  };
  // One wave number's plane, with a column for each sublattice and column of the field.
  using Plane = Eigen::ArrayXXcd;
  // The field on the sites of one of this rank's planes of the ball, a row for each.
  using FieldInPlane = std::function<MatrixXd(int)>;

  BallTransform(const GridShape &shape, const Communicator &ranks);
  BallTransform(BallTransform &&) noexcept;
  ~BallTransform();

  int own_waves() const { return waves_of(ranks_->rank()); }
  Index plane_points() const { return Index{shape_[0]} * shape_[1]; }

  Rows forward_rows(const Region &ball, Index columns, const FieldInPlane &field);
  void forward_plane(const Rows &rows, int wave, Plane &plane);
  // Room for the inverse transform, which is normalised.
  Rows blank_rows(const Region &ball, Index columns) const;
  void backward_plane(const Plane &plane, int wave, Rows &rows);
  Field backward_rows(Rows rows, const Region &ball);

 private:
  struct Lines;

  int waves_of(int rank) const;
  Rows rows_of(const Region &ball, Index columns) const;
  Eigen::VectorXcd exchanged(Eigen::VectorXcd values, const Rows &rows, bool is_forward) const;
  std::complex<double> phase(int k) const;
  template <class Visit>
  void for_entries(const Rows &rows, int wave, Visit visit) const;

  GridShape shape_;
  const Communicator *ranks_;
  Eigen::VectorXcd phases_;
  std::unique_ptr<Lines> lines_;
};

}  // namespace multipole_bc
