#pragma once

#include <functional>
#include <optional>

#include "farfield/point/kernel_spectrum.h"
#include "farfield/point/row_waves.h"

namespace multipole_bc {

// K(a, b, cells): the 3 by 3 blocks that link sublattice a in each of `cells` to sublattice b in
// cell zero, one row each, with element (i, j) in column i + 3 j. K must be self-adjoint.
// The cells of one call share their first index. Several threads may call it at once.
using Kernel = std::function<MatrixXd(int, int, const std::vector<Vector3i> &)>;

// Applies a translation-invariant operator to fields on balls, by FFT.
//
// Each rank transforms its own rows of sites, and then its share of the plane problems that this
// leaves. So each FFT is a serial one, and lines of the grid that hold no site are skipped.
class Convolution {
 public:
  // A larger spectrum is kept in single precision.
  static constexpr double most_bytes_of_doubles = 64e6;

  // Exact between sites up to `reach` apart, where the kernel is cut off.
  Convolution(const Crystal &crystal, const Kernel &kernel, double reach, const Communicator &ranks,
              double most_bytes = most_bytes_of_doubles);
  // The inverse on such a grid of a kernel that ends at `range`, if that is positive definite.
  static std::optional<Convolution> inverse_of(const Crystal &crystal, const Kernel &kernel,
                                               double range, double reach,
                                               const Communicator &ranks);

  Field apply(const Region &from, const Field &sources, const Region &to) const;

 private:
  Convolution(const Crystal &crystal, const Kernel &kernel, double range, const WaveGrid &grid,
              double most_bytes);
  void add_kernel_columns(const Kernel &kernel, const Region &support, int b);
  void apply_to_groups(int begin, int end, const RowList &from, const RowList &to,
                       RowWaves &waves) const;

  WaveGrid grid_;
  Index components_;
  KernelSpectrum spectrum_;
};

}  // namespace multipole_bc
