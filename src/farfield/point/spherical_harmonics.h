#pragma once

#include <functional>
#include <utility>

#include "support/algebra.h"

// The orthonormal real spherical harmonics Y_lm, with m < 0 for the sines. See docs/method.md, "The
// multipole predictor".
namespace multipole_bc {

// Returns the place of Y_lm in a list of all harmonics.
inline Index harmonic(int l, int m) { return Index{l} * (l + 1) + m; }

// The harmonics are P(l, m) times the real or imaginary part of (x + i y)^m. Column harmonic(l, m)
// of the table holds a and b of the recurrence P(l, m) = a z P(l - 1, m) - b P(l - 2, m). For l = m
// it holds the constant P(m, m).
MatrixXd legendre_recurrence(int degree);

// Returns node n of the Gauss-Legendre rule with `count` nodes, counted from z = 1, and its weight.
std::pair<double, double> gauss_node(int n, int count);

// The transform of (i|k|)^d Y_lm(k/|k|) is this factor times r^(-3-d) Y_lm(x/r). For l <= d the
// former is a polynomial, whose transform vanishes away from the origin.
double transform_factor(int l, int d);

// Calls visit(l, m, values) for each harmonic of an even l up to `degree`. `directions` has a unit
// vector in each row, and `values` an entry for each.
void for_even_harmonics(const Eigen::MatrixX3d &directions, int degree,
                        const std::function<void(int, int, const VectorXd &)> &visit);

}  // namespace multipole_bc
