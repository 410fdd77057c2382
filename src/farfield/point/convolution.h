#pragma once

#include "farfield/point/ball_transform.h"

namespace multipole_bc {

// K(a, b, cells): the 3 by 3 blocks that link sublattice a in each of `cells` to sublattice b in
// cell zero, one row each, with element (i, j) in column i + 3 j. K must be self-adjoint.
// The cells of one call share their first index.
using Kernel = std::function<MatrixXd(int, int, const std::vector<Vector3i> &)>;

// Applies a translation-invariant operator to fields on balls, by FFT.
class Convolution {
 public:
  // Exact between sites up to `reach` apart, where the kernel is cut off.
  Convolution(const Crystal &crystal, const Kernel &kernel, double reach,
              const Communicator &ranks);

  Field apply(const Region &from, const Field &sources, const Region &to);
  // Becomes the inverse operator on the grid. False if the operator is not positive definite.
  bool invert();

 private:
  void add_kernel_columns(const Kernel &kernel, const Region &support, int b);
  void multiply(int wave, const BallTransform::Plane &sources, BallTransform::Plane &field) const;
  VectorXd &part(Index row, Index column) { return spectrum_[row * components_ + column]; }

  const Communicator *ranks_;
  BallTransform transform_;
  Index points_;  // of this rank
  Index components_;
  // The Hermitian matrix at each wave vector: real parts on and above the diagonal, imaginary parts
  // of the upper triangle below it. With one atom per cell those vanish and are not stored.
  std::vector<VectorXd> spectrum_;
};

}  // namespace multipole_bc
