#pragma once

#include <functional>
#include <optional>

#include "farfield/point/kernel_spectrum.h"
#include "farfield/point/row_waves.h"

namespace multipole_bc {

// A translation-invariant operator on the lattice, which must be self-adjoint. K(a, b, cells)
// returns the 3 by 3 blocks that link sublattice a in each of the `cells` to sublattice b in cell
// zero. Each block is one row, with its element (i, j) in column i + 3 j. The cells of one call
// share their first index. Several threads may call a kernel at once.
using Kernel = std::function<MatrixXd(int, int, const std::vector<Vector3i> &)>;

// Applies a Kernel to fields on balls, by FFT. See docs/method.md, "The lattice predictor", and
// docs/architecture.md, "Ranks".
//
// Each rank transforms its own rows of sites. That leaves an independent two-dimensional problem
// for each wave number along the rows, and each rank solves its share of those. So every FFT is
// serial, and lines of the grid that hold no site are skipped.
class Convolution {
 public:
  // A spectrum of more bytes than this, over all ranks, is kept in single precision to save memory.
  // The size is a choice, and is not derived.
  static constexpr double most_bytes_of_doubles = 64e6;

  // All ranks call this with b, before they ask a kernel for its blocks with that b.
  using BeforeColumns = std::function<void(int)>;

  // The kernel is cut off at the distance `reach`, and the convolution is exact between sites up to
  // that far apart.
  Convolution(const Crystal &crystal, const Kernel &kernel, double reach, const Communicator &ranks,
              double most_bytes = most_bytes_of_doubles, const BeforeColumns &before = {});
  // The same on a given grid, with the kernel as far as that grid can hold it.
  Convolution(const Crystal &crystal, const Kernel &kernel, const WaveGrid &grid);
  // Returns the inverse of a kernel that ends at the distance `range`, in a supercell that is wide
  // enough for `reach`. It returns nothing unless the kernel is positive definite there.
  static std::optional<Convolution> inverse_of(const Crystal &crystal, const Kernel &kernel,
                                               double range, double reach,
                                               const Communicator &ranks,
                                               const WorkMeter &meter = {});

  // These return the grids that the first constructor and inverse_of() take for this reach.
  static WaveGrid grid_for(const Crystal &crystal, double reach, const Communicator &ranks);
  static WaveGrid grid_of_inverse(const Crystal &crystal, double reach, const Communicator &ranks);

  const WaveGrid &grid() const { return grid_; }
  // Returns the size of the spectrum in double precision, over all ranks.
  double bytes() const;

  // Returns the kernel times `sources`, which is a field on `from`, as a field on `to`. The call is
  // collective.
  Field apply(const Region &from, const Field &sources, const Region &to) const;
  // Returns the same for a unit source along q % 3 on sublattice q / 3 of cell zero. Only an
  // inverse can do this.
  Field column(Index q, const Region &to) const;
  // Returns each wave's share of sources . K[sources] / 2, on all ranks. The wave number along the
  // first cell vector runs fastest. The call is collective.
  VectorXd energies(const Region &from, const Field &sources) const;

 private:
  // Acts on the lines of a field at a group and a wave number, as KernelSpectrum::multiply does.
  using OnWaves = std::function<void(int, int, const FftLines &, Pack *)>;

  Convolution(const Crystal &crystal, const Kernel &kernel, double range, const WaveGrid &grid,
              double most_bytes, const BeforeColumns &before);
  void add_kernel_columns(const Kernel &kernel, const Region &support, int b);
  RowList no_rows(const Region &ball) const;
  RowWaves through_waves(const RowList &from, const Field &sources, const RowList &to,
                         const OnWaves &act) const;
  void apply_to_groups(int begin, int end, const RowList &from, const RowList &to,
                       const OnWaves &act, RowWaves &waves) const;

  WaveGrid grid_;
  Index components_;  // Each sublattice has three components.
  KernelSpectrum spectrum_;
};

}  // namespace multipole_bc
