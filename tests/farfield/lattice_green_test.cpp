#include "farfield/point/lattice_green.h"

#include <gtest/gtest.h>

#include <complex>
#include <random>

#include "support/models.h"

namespace multipole_bc {
namespace {

// G between two cells of a periodic crystal, as a plain sum over its wave vectors.
MatrixXd periodic_green(const Host &host, int side, const Vector3i &cell) {
  using Symbol = Eigen::Matrix<std::complex<double>, 6, 6>;
  Symbol sum = Symbol::Zero();
  for (int n = 1; n < side * side * side; ++n) {
    const Vector3i wave(n / (side * side), n / side % side, n % side);
    const auto phase = [&](const Vector3i &c) {
      return std::polar(1.0, 2.0 * pi * wave.dot(c) / side);
    };
    Symbol symbol = Symbol::Zero();
    for (Index a = 0; a < 2; ++a) {
      for (const auto &bond : host.force_constants.bonds[a]) {
        symbol.block<3, 3>(3 * a, Index{3} * bond.to.basis) += phase(bond.to.cell) * bond.phi;
      }
    }
    sum += phase(cell) * symbol.inverse();
  }
  return sum.real() / (side * side * side);
}

Field random_sources(const Region &ball) {
  std::mt19937 random(2);
  std::normal_distribution<double> normal;
  Field sources = ball.zeros();
  for (double &value : sources.reshaped()) value = normal(random);
  return sources;
}

TEST(LatticeGreen, TungstenHasTheKnownValueAtTheOrigin) {
  const Host &host = models::tungsten();
  const LatticeGreen green(host, LongWaves(host, 9), 60.0);
  const Matrix3d origin = green(0, 0, {Vector3i::Zero()}).reshaped(3, 3);
  EXPECT_LT((origin - 0.10583 * Matrix3d::Identity()).cwiseAbs().maxCoeff(), 6e-6);
}

TEST(LatticeGreen, IsTheLimitOfPeriodicCrystalsWithTwoSublattices) {
  const Host &host = models::zincblende_of_springs();
  const LatticeGreen green(host, LongWaves(host, 9), 20.0);
  for (const Vector3i &cell : {Vector3i(0, 0, 0), Vector3i(1, -2, 0)}) {
    // The images add 1/L, 1/L^3, 1/L^5 and higher powers.
    Eigen::Matrix4d powers;
    MatrixXd values(4, 36);
    Index row = 0;
    for (const int side : {12, 16, 22, 28}) {
      powers.row(row) << 1.0, 12.0 / side, std::pow(12.0 / side, 3), std::pow(12.0 / side, 5);
      values.row(row++) = periodic_green(host, side, cell).reshaped();
    }
    const MatrixXd limit = (powers.inverse().row(0) * values).reshaped(6, 6);
    for (int pair = 0; pair < 4; ++pair) {
      const Matrix3d ours = green(pair / 2, pair % 2, {cell}).reshaped(3, 3);
      const Matrix3d expected = limit.block<3, 3>(Index{3} * (pair / 2), Index{3} * (pair % 2));
      EXPECT_LT((ours - expected).norm(), 1e-4 * limit.norm());
    }
  }
}

// In bcc only the second neighbours resist a tetragonal shear.
TEST(LatticeGreen, SaysWhenItsCorrectionIsCutShort) {
  const auto capped_error = [](double second_stiffness, double reach) {
    const Host host = models::probed(
        models::bcc(1.0), models::springs({{0.5 * std::sqrt(3.0), 1.0}, {1.0, second_stiffness}}));
    return LatticeGreen(host, LongWaves(host, 9), reach).capped_error(reach);
  };
  EXPECT_GT(capped_error(0.03, 30.0), 1e-5);
  EXPECT_EQ(capped_error(0.03, 8.0), 0.0);
  EXPECT_EQ(capped_error(0.6, 30.0), 0.0);
}

TEST(Convolution, UndoesTheForceConstants) {
  for (const Host *host : {&models::tungsten(), &models::zincblende_of_springs()}) {
    const double bond = host->crystal.bond_length();
    const Region inner(host->crystal, bond * Vector3d(7.3, -2.1, 0.4), 3.0 * bond);
    const Region outer = inner.resized(inner.radius() + 2.0 * host->force_constants.range());
    const double reach = inner.radius() + outer.radius();
    const LatticeGreen green(*host, LongWaves(*host, 9), reach);
    const Field sources = random_sources(inner);
    const Field u = Convolution(host->crystal, std::cref(green), reach, Communicator::alone())
                        .apply(inner, sources, outer);
    const Region checked = inner.resized(inner.radius() + 0.99 * host->force_constants.range());
    const Field miss =
        host->force_constants.apply(outer, u, checked) - checked.taken_from(inner, sources);
    EXPECT_LT(miss.norm(), 2e-5 * sources.norm());  // the accuracy to which G is tabulated
  }
}

TEST(MultipoleExpansion, ApproachesTheLatticeFieldTermByTerm) {
  for (const Host *host : {&models::tungsten(), &models::zincblende_of_springs()}) {
    const double bond = host->crystal.bond_length();
    const LongWaves waves(*host, max_terms + 2);
    const Region core(host->crystal, Vector3d::Zero(), 2.0 * bond);
    const Region hole = core.resized(25.0 * bond);
    const Region far = core.resized(26.0 * bond);
    Field sources = random_sources(core);
    sources.rowwise() -= Eigen::RowVector3d(sources.colwise().mean());
    const LatticeGreen green(*host, waves, 28.0 * bond);
    Field exact = Convolution(host->crystal, std::cref(green), 28.0 * bond, Communicator::alone())
                      .apply(core, sources, far);
    far.overwrite(exact, hole, hole.zeros());
    double before = exact.norm();
    for (int terms = 1; terms <= 5; ++terms) {
      const auto expansion =
          multipole_expansion(waves, ForceMoments::of(core, sources, terms), terms, hole.radius());
      const double miss = (multipole_field(expansion, far, hole) - exact).norm();
      EXPECT_LT(miss, 0.6 * before) << terms;
      before = miss;
    }
    EXPECT_LT(before, 1e-3 * exact.norm());
  }
}

TEST(Multipoles, DoNotDependOnTheDisplacementGivenToVacantSites) {
  for (const Host *host : {&models::tungsten(), &models::zincblende_of_springs()}) {
    const LongWaves waves(*host, max_terms + 2);
    const Region core(host->crystal, Vector3d::Zero(), 1.1 * host->crystal.bond_length());
    const Region ball = core.resized(core.radius() + host->force_constants.range());
    const Field sources = random_sources(ball);
    const Field moved = sources + host->force_constants.apply(core, random_sources(core), ball);
    const ForceMoments raw = ForceMoments::of(ball, sources, 3);
    const ForceMoments raw_moved = ForceMoments::of(ball, moved, 3);
    ASSERT_FALSE(raw.values.isApprox(raw_moved.values, 1e-3));
    const Multipoles first = Multipoles::of(raw, waves);
    const Multipoles second = Multipoles::of(raw_moved, waves);
    EXPECT_TRUE(first.dipole.isApprox(second.dipole, 1e-7));
    EXPECT_TRUE(first.second.isApprox(second.second, 1e-7));
    EXPECT_TRUE(first.third.isApprox(second.third, 1e-7));
  }
}

}  // namespace
}  // namespace multipole_bc
