#pragma once

#include <complex>
#include <functional>
#include <map>

#include "crystal/ball.h"

namespace multipole_bc {

// K(a, b, cells): the 3 by 3 blocks that link sublattice a in each of `cells` to sublattice b in
// cell zero, one row each, with element (i, j) in column i + 3 j. K must be self-adjoint.
// The cells of one call share their first index.
using Kernel = std::function<MatrixXd(int, int, const std::vector<Vector3i> &)>;

// Applies a translation-invariant operator to fields on balls, by FFT.
//
// The grid is antiperiodic along the third cell vector. A real field then folds into a complex one
// of half the length, by z[k mod m] += u[k] exp(i pi k / 2m), and k = 0 is not on the grid.
class Convolution {
 public:
  // Exact between sites up to `reach` apart, where the kernel is cut off.
  Convolution(const Crystal &crystal, const Kernel &kernel, double reach,
              const Communicator &ranks);

  double reach() const { return reach_; }
  Field apply(const Ball &from, const Field &sources, const Ball &to);
  // Becomes the inverse operator on the grid. False if the operator is not positive definite.
  bool invert();

 private:
  using Grid = Eigen::VectorXcd;
  struct Placement {
    Route route;
    std::vector<signed char> signs;
  };
  struct Entry {
    Index index;  // among the real and imaginary parts of one plane
    int sign;
  };

  Entry entry_of(const Vector3i &cell) const;
  int plane_of(int i) const { return (i % shape_[0] + shape_[0]) % shape_[0]; }
  const Placement &placement(const Ball &ball);
  void forward(std::complex<double> *grid);
  void backward(std::complex<double> *grid);
  void add_kernel_block(const Kernel &kernel, int a, int b);
  void multiply(Grid &component_grids) const;
  VectorXd &part(Index row, Index column) { return spectrum_[row * components_ + column]; }

  Crystal crystal_;
  double reach_;
  const Communicator *ranks_;
  GridShape shape_;
  std::unique_ptr<Fft> fft_;
  Index plane_points_, points_;  // of this rank
  Index components_;
  Grid twiddles_;
  // The Hermitian matrix at each wave vector: real parts on and above the diagonal, imaginary parts
  // of the upper triangle below it. With one atom per cell those vanish and are not stored.
  std::vector<VectorXd> spectrum_;
  std::map<std::array<double, 4>, Placement> placements_;  // by centre and radius
};

}  // namespace multipole_bc
