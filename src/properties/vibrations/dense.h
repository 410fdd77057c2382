#pragma once

#include <functional>

#include "support/algebra.h"

// The dense algebra of one block. All matrices are symmetric. See docs/rates_method.md, "The
// determinant".
namespace multipole_bc {

struct LogDeterminant {
  double value = 0.0;  // This is the logarithm of the absolute value.
  int negatives = 0;   // This many eigenvalues are negative.
};

// The determinants of 1 + G V, where G is positive definite and V is zero outside a leading corner.
// They share the costly part, which is the inverse of G.
class NestedDeterminants {
 public:
  explicit NestedDeterminants(MatrixXd green);

  // The corner may not be smaller than in the call before.
  LogDeterminant with(MatrixXd change);

 private:
  MatrixXd factor_;   // The lower triangle is the Cholesky factor of G.
  MatrixXd inverse_;  // The lower triangle is the inverse of the last corner of G.
  Index done_ = 0;
};

// Returns the eigenvalues of 1 + G V below `limit` in rising order, and at least the lowest one.
VectorXd lowest_curvatures(const MatrixXd &green, const MatrixXd &change, double limit);

// Returns the eigenvalues that pass a test, with their vectors. That is cheaper than all vectors.
Eigenpairs eigenpairs_where(const MatrixXd &matrix, const std::function<bool(double)> &is_wanted);

}  // namespace multipole_bc
