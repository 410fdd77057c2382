#include "solvers/quasi_newton.h"

#include <gtest/gtest.h>

namespace multipole_bc {
namespace {

// Rosenbrock's valley, raised so high that the last energy differences drown in round-off.
class RaisedValley : public Landscape {
 public:
  Point evaluate(const VectorXd &x) override {
    const double across = x[1] - x[0] * x[0];
    return {Eigen::Vector2d(400.0 * across * x[0] + 2.0 * (1.0 - x[0]), -200.0 * across),
            1e9 + 100.0 * across * across + std::pow(1.0 - x[0], 2), 1e-5};
  }
  VectorXd precondition(VectorXd force) override { return 1e-2 * force; }
};

class DoubleWell : public Landscape {
 public:
  Point evaluate(const VectorXd &x) override {
    return {4.0 * x * (1.0 - x.squaredNorm()), std::pow(x.squaredNorm() - 1.0, 2), 1e-15};
  }
  VectorXd precondition(VectorXd force) override { return 1e-2 * force; }
};

TEST(QuasiNewton, ConvergesBelowTheRoundOffOfTheEnergy) {
  RaisedValley valley;
  SearchState search_state{Eigen::Vector2d(-1.2, 1.0), {}};
  const auto outcome = minimize_quasi_newton(valley, search_state, {0.0, 1e-11, 200, 200}, 0.3);
  EXPECT_EQ(outcome.stop, Stop::Force);
  EXPECT_TRUE(search_state.position.isOnes(1e-10));
}

TEST(QuasiNewton, PiecesAddUpToOneSearch) {
  RaisedValley valley;
  SearchState whole{Eigen::Vector2d(-1.2, 1.0), {}}, pieces = whole;
  minimize_quasi_newton(valley, whole, {0.0, 0.0, 24, 1000}, 0.3);
  for (int piece = 0; piece < 12; ++piece) {
    minimize_quasi_newton(valley, pieces, {0.0, 0.0, 2, 1000}, 0.3);
  }
  EXPECT_EQ(pieces.position, whole.position);
}

TEST(QuasiNewton, GoesDownFromBesideAMaximum) {
  DoubleWell well;
  SearchState search_state{VectorXd::Constant(1, 1e-6), {}};
  minimize_quasi_newton(well, search_state, {0.0, 1e-10, 40, 40}, 0.3);
  EXPECT_NEAR(search_state.position[0], 1.0, 1e-10);
}

// Its forces never settle, as those of a coarse table.
class RoughBowl : public Landscape {
 public:
  Point evaluate(const VectorXd &x) override {
    return {-x + 1e-4 * (1e9 * x.reverse().array()).sin().matrix(), 0.5 * x.squaredNorm(), 1e-4};
  }
  VectorXd precondition(VectorXd force) override { return force; }
};

TEST(QuasiNewton, StallsOnRoughForces) {
  RoughBowl bowl;
  SearchState search_state{VectorXd::LinSpaced(200, 0.1, 0.2), {}};
  const auto outcome = minimize_quasi_newton(bowl, search_state, {0.0, 1e-12, 1000, 10000}, 0.3);
  EXPECT_EQ(outcome.stop, Stop::Stalled);
  EXPECT_LT(outcome.steps, 200);
  EXPECT_LT(largest_entry(search_state.position), 1e-3);
}

}  // namespace
}  // namespace multipole_bc
