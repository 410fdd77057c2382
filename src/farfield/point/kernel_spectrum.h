#pragma once

#include "farfield/fourier/fft_lines.h"
#include "farfield/point/wave_grid.h"
#include "support/work_meter.h"

// A convolution multiplies by its kernel in Fourier space. See docs/method.md, "The lattice
// predictor".
namespace multipole_bc {

// The Fourier transform of a kernel: a Hermitian matrix at each of this rank's wave vectors. A
// matrix is stored as its independent real numbers, which are called its parts. With one atom per
// cell the matrix is real and symmetric. See docs/architecture.md, "Ranks".
//
// The spectrum is built in place. Until finish(), the first direction of the grid is still in real
// space, and holds the numbers whose Hartley transforms are the parts.
class KernelSpectrum {
 public:
  // Single precision is good to a few parts in 1e8, and leaves the operator linear and
  // self-adjoint.
  enum class Precision { Double, Single };

  KernelSpectrum(const WaveGrid &grid, Index components, Precision precision);
  static Index parts_of(Index components) { return components == 3 ? 6 : components * components; }

  // One line of the matrix element (p, q), by wave number in the second direction.
  struct Element {
    Index p, q;
    const Pack *line;
  };
  // Adds a plane of the kernel that has been transformed in its own two directions. Each line goes
  // to its element (p, q), and its adjoint to element (q, p). For a symmetric matrix, add only the
  // upper triangle.
  void add(int group, int plane, const std::vector<Element> &elements);
  // Transforms along the first direction, once all planes have been added.
  void finish();
  // Inverts each matrix, which needs double precision. Returns false if a matrix on this rank is
  // not positive definite.
  bool invert(const WorkMeter &meter);

  // Multiplies the `lines`, one for each component, by the matrices in place. The lines run along
  // the first direction, at the wave number `wave` in the second. `scratch` has room for a pack for
  // each component.
  void multiply(int group, int wave, const FftLines &lines, Pack *scratch) const;
  // Overwrites such lines with column q of the matrices, which needs double precision.
  void copy_column(int group, int wave, Index q, const FftLines &lines) const;

 private:
  Index start_of(int group, int wave) const {
    return (Index{group} * grid_.shape[1] + wave) * grid_.shape[0] * parts_ * pack_width;
  }
  template <class Visit>
  void with_numbers(Visit visit) {
    singles_ ? visit(singles_.get()) : visit(doubles_.get());
  }

  WaveGrid grid_;
  Index components_, parts_;
  // Only one of these blocks is used. It is indexed by group, second wave number, first wave
  // number, part and lane.
  Block<double> doubles_;
  Block<float> singles_;
};

}  // namespace multipole_bc
