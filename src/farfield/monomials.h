#pragma once

#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// The monomials x^p y^q z^r up to a total degree, listed by degree. They index the moments of
// sources and of force constants. See docs/method.md, "The multipole predictor".
class Monomials {
 public:
  explicit Monomials(int max_degree);

  static constexpr Index count_below(int degree) {
    return Index{degree} * (degree + 1) * (degree + 2) / 6;
  }
  static constexpr Index count_of(int degree) {
    return count_below(degree + 1) - count_below(degree);
  }
  static int degree_of(Index monomial);
  // The numbers of two monomials and of their product.
  struct Product {
    Index first, second, product;
  };
  // Lists all products up to a degree, by rising `first` and then by rising `second`.
  static std::vector<Product> products(int max_degree);

  Index size() const { return static_cast<Index>(steps_.size()) + 1; }

  void evaluate(const Vector3d &x, VectorXd &values) const;
  // Returns each monomial of x divided by p! q! r!. The weights of degree m, times the monomials of
  // y, then sum to (x.y)^m / m!.
  VectorXd taylor_weights(const Vector3d &x) const;

 private:
  struct Step {  // Each monomial is an earlier one times a coordinate.
    Index earlier;
    int axis;
  };
  std::vector<Step> steps_;
  VectorXd inverse_factorials_;
};

}  // namespace multipole_bc
