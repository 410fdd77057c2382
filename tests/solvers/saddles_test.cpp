#include <gtest/gtest.h>

#include <random>

#include "solvers/climb.h"
#include "solvers/modes.h"
#include "solvers/string_method.h"

namespace multipole_bc {
namespace {

// A few chosen curvatures in random directions, among many near one.
class Quadric : public Landscape {
 public:
  Quadric(const std::vector<double> &outliers, unsigned seed) : random_(seed) {
    const MatrixXd noise = MatrixXd::NullaryExpr(size, size, [&] { return normal_(random_); });
    axes = eigenpairs(noise).vectors;
    VectorXd curvatures = VectorXd::LinSpaced(size, 0.6, 2.0);
    std::copy(outliers.begin(), outliers.end(), curvatures.begin());
    hessian_ = axes * curvatures.asDiagonal() * axes.transpose();
  }
  Point evaluate(const VectorXd &x) override { return {-hessian_ * x, 0.5 * x.dot(hessian_ * x)}; }
  VectorXd precondition(VectorXd force) override { return force; }
  VectorXd random_vector() {
    return VectorXd::NullaryExpr(size, [&] { return normal_(random_); });
  }

  static constexpr Index size = 90;
  MatrixXd axes;

 private:
  std::mt19937 random_;
  std::normal_distribution<double> normal_;
  MatrixXd hessian_;
};

TEST(Modes, CountsEqualAndNearlyFlatOnes) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::vector<double> outliers{0.002, 0.05, 4.0};
    outliers.insert(outliers.end(), seed % 4, -0.3);
    outliers.insert(outliers.end(), seed % 2, -0.003);
    Quadric quadric(outliers, seed);
    ModeSearch search;
    search.trial_force = [&](int) { return quadric.random_vector(); };
    const Spectrum spectrum = find_modes(quadric, VectorXd::Zero(Quadric::size), search);
    EXPECT_EQ(spectrum.unstable(), seed % 4 + seed % 2) << seed;
    EXPECT_NEAR(spectrum.flattest(), 0.002, 1e-4) << seed;
  }
}

TEST(Modes, FindsOneThatTheTrialForceNearlyLacks) {
  Quadric quadric({-0.035, 0.1, 0.3}, 1);
  ModeSearch search;
  search.trial_force = [&](int) {
    VectorXd force = quadric.random_vector().normalized();
    return VectorXd(force + (2e-4 - force.dot(quadric.axes.col(0))) * quadric.axes.col(0));
  };
  EXPECT_EQ(find_modes(quadric, VectorXd::Zero(Quadric::size), search).unstable(), 1);
}

TEST(Modes, AtomWithoutBondsDoesNotProlongTheSearch) {
  struct Counted : Quadric {
    using Quadric::Quadric;
    bool begin_step() override { return ++steps < 2 * size; }
    int steps = 0;
  } quadric({0.0, 0.0, 0.0, -0.3}, 1);
  ModeSearch search;
  search.trial_force = [&](int) { return quadric.random_vector(); };
  const Spectrum spectrum = find_modes(quadric, VectorXd::Zero(Quadric::size), search);
  EXPECT_EQ(spectrum.unstable(), 1);
  EXPECT_LT(spectrum.flattest(), 1e-6);
}

TEST(Holds, KeepTheirCoordinatesAndLeaveNoOtherForce) {
  Quadric quadric({0.1, 3.0}, 2);
  const VectorXd start = 0.05 * quadric.random_vector();
  const auto axis = [](Index n) -> VectorXd { return VectorXd::Unit(Quadric::size, n); };
  const VectorXd end =
      relaxed_around(quadric, start, {axis(0), axis(0) + axis(1), axis(1)}, 0.0, 1e-9);
  EXPECT_LT((end - start).head(2).norm(), 1e-12);
  EXPECT_LT(quadric.evaluate(end).force.tail(Quadric::size - 2).norm(), 1e-8);
}

TEST(Climb, ReachesTheSaddleFromARoughDirection) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    Quadric quadric({-0.1, 0.03, 0.2}, seed);
    VectorXd position = 0.02 * quadric.random_vector();
    const ClimbResult ascent =
        climb_to_saddle(quadric, position, quadric.axes.col(0) + 0.1 * quadric.random_vector(),
                        {0.0, 1e-9, 100, 100}, 0.04);
    EXPECT_EQ(ascent.outcome.stop, Stop::Force);
    EXPECT_LT(position.norm(), 1e-7);
    EXPECT_NEAR(ascent.mode.curvature, -0.1, 0.02);
  }
}

// Müller and Brown, Theor. Chim. Acta 53, 75 (1979), in units of 100, with a spring along z.
class MuellerBrown : public Landscape {
 public:
  Point evaluate(const VectorXd &x) override {
    constexpr std::array<std::array<double, 6>, 4> terms = {{{-2.0, -1.0, 0.0, -10.0, 1.0, 0.0},
                                                             {-1.0, -1.0, 0.0, -10.0, 0.0, 0.5},
                                                             {-1.7, -6.5, 11.0, -6.5, -0.5, 1.5},
                                                             {0.15, 0.7, 0.6, 0.7, -1.0, 1.0}}};
    Point point{Vector3d(0.0, 0.0, -10.0 * x[2]), 5.0 * x[2] * x[2], 1e-14};
    for (const auto &[height, a, b, c, x0, y0] : terms) {
      const double dx = x[0] - x0, dy = x[1] - y0;
      const double energy = height * std::exp(a * dx * dx + b * dx * dy + c * dy * dy);
      point.energy += energy;
      point.force -= energy * Vector3d(2.0 * a * dx + b * dy, b * dx + 2.0 * c * dy, 0.0);
    }
    return point;
  }
  VectorXd precondition(VectorXd force) override { return 0.1 * force; }
};

TEST(Slide, EvaluatesItsFirstPointOnce) {
  struct Watched : MuellerBrown {
    Point evaluate(const VectorXd &x) override {
      return MuellerBrown::evaluate(seen.emplace_back(x));
    }
    std::vector<VectorXd> seen;
  } landscape;
  const Node deep =
      slide_from(landscape, Vector3d(-0.822, 0.624, 0.0), Vector3d(-0.76, 0.65, 0.0), 1e-7);
  EXPECT_NEAR(deep.energy, -1.46700, 1e-5);
  EXPECT_EQ(std::count(landscape.seen.begin(), landscape.seen.end(), landscape.seen.front()), 1);
}

TEST(Path, FindsBothSaddlesOfACurvedValleyFromEitherEnd) {
  MuellerBrown landscape;
  const Node deep = descend_from(landscape, Vector3d(-0.5, 1.5, 0.0), 1e-7);
  const Node other = descend_from(landscape, Vector3d(0.6, 0.0, 0.0), 1e-7);
  EXPECT_NEAR(deep.energy, -1.46700, 1e-5);
  for (const bool is_back : {false, true}) {
    Path path = path_between(landscape, is_back ? other : deep, is_back ? deep : other,
                             {1e-7, 1e-6, 200, 200, {}, {}});
    if (is_back) std::reverse(path.begin(), path.end());
    EXPECT_EQ(path.front().energy, deep.energy);
    EXPECT_EQ(path.back().energy, other.energy);
    std::vector<double> saddles;
    for (const Node &node : path) {
      if (node.kind == Node::Kind::Saddle) saddles.push_back(node.energy);
    }
    ASSERT_EQ(saddles.size(), 2);
    EXPECT_NEAR(saddles[0], -0.40665, 1e-5);
    EXPECT_NEAR(saddles[1], -0.72249, 1e-5);
  }
}

TEST(String, JoinsTheEndsOfACurvedValleyWithoutADrag) {
  MuellerBrown landscape;
  const PathPlan plan{1e-7, 1e-6, 200, 200, {}, {}};
  Network network(landscape, plan);
  network.set_ends(descend_from(landscape, Vector3d(-0.5, 1.5, 0.0), 1e-7),
                   descend_from(landscape, Vector3d(0.6, 0.0, 0.0), 1e-7));
  const std::vector<Link> route = close_gaps(network, landscape, plan);
  ASSERT_EQ(route.size(), 2);
  EXPECT_NEAR(route[0].saddle.value().energy, -0.40665, 1e-5);
  EXPECT_NEAR(network.minimum(route[0].after).energy, -0.80768, 1e-5);
  EXPECT_NEAR(route[1].saddle.value().energy, -0.72249, 1e-5);
  EXPECT_EQ(route[1].after, Network::end_number);
}

TEST(String, StopsWhenItIsInterrupted) {
  struct Stopped : MuellerBrown {
    bool begin_step() override { return !has_string; }
    bool has_string = false;
  } landscape;
  const PathPlan plan{1e-7, 1e-6, 200, 200, {}, {}, [&](int) { landscape.has_string = true; }};
  Network network(landscape, plan);
  network.set_ends(descend_from(landscape, Vector3d(-0.5, 1.5, 0.0), 1e-7),
                   descend_from(landscape, Vector3d(0.6, 0.0, 0.0), 1e-7));
  EXPECT_THROW(close_gaps(network, landscape, plan), Interruption);
}

}  // namespace
}  // namespace multipole_bc
