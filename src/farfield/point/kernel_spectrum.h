#pragma once

#include "farfield/fourier/fft_lines.h"
#include "farfield/point/wave_grid.h"

namespace multipole_bc {

// A Hermitian matrix at each of this rank's wave vectors, as its real parts. With one atom per cell
// it is symmetric.
//
// It is built in its own memory. Until finish(), the first direction of the grid is still in real
// space, and holds the numbers whose Hartley transforms are the parts.
class KernelSpectrum {
 public:
  // Single precision is good to a few parts in 1e8, and leaves the operator linear and
  // self-adjoint.
  enum class Precision { Double, Single };

  KernelSpectrum(const WaveGrid &grid, Index components, Precision precision);
  static Index parts_of(Index components) { return components == 3 ? 6 : components * components; }

  // Adds to element (p, q) a plane that has been transformed in its own two directions, and its
  // adjoint to element (q, p). Of a symmetric matrix, add only the upper triangle.
  struct Element {
    Index p, q;
    const Pack *line;
  };
  void add(int group, int plane, const std::vector<Element> &elements);
  void finish();
  // False if a matrix of this rank is not positive definite. It needs double precision.
  bool invert();

  // In place, for a line of each component at wave number `wave` in the second direction.
  // `scratch` holds a pack for each component.
  void multiply(int group, int wave, const FftLines &lines, Pack *scratch) const;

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
  // One of the two, by group, second and first wave number, part and lane.
  Block<double> doubles_;
  Block<float> singles_;
};

}  // namespace multipole_bc
