#include <gtest/gtest.h>

#include "host/batch.h"
#include "properties/polarizability/strains.h"
#include "properties/vibrations/dense.h"
#include "properties/vibrations/oscillators.h"
#include "properties/vibrations/windows.h"
#include "support/models.h"

// The algebra behind the vibrations and the polarisability, against plain formulas.
namespace multipole_bc {
namespace {

// The size must be a multiple of three.
MatrixXd random_symmetric(Index size, unsigned seed) {
  const MatrixXd plain = random_moves(size * size / 3, seed).reshaped(size, size);
  return (plain + plain.transpose()) / std::sqrt(8.0 * double(size));
}

TEST(DenseAlgebra, NestedDeterminantsAndCurvaturesAreThoseOfTheEigenvalues) {
  const Index size = 300;
  const Eigenpairs green = eigenpairs(random_symmetric(size, 1));
  const MatrixXd matrix =
      green.vectors * green.values.array().exp().matrix().asDiagonal() * green.vectors.transpose();
  NestedDeterminants determinants(matrix);
  for (const Index corner : {30, 129, 300}) {
    MatrixXd change = 0.1 * random_symmetric(corner, 2);
    change(3, 3) -= 2.0;
    change(corner - 1, corner - 1) -= 3.0;
    const Eigenpairs own = eigenpairs(matrix.topLeftCorner(corner, corner));
    const MatrixXd root = own.vectors * own.values.cwiseSqrt().asDiagonal();
    const VectorXd curvatures = eigenpairs(root.transpose() * change * root).values.array() + 1.0;
    const LogDeterminant found = determinants.with(change);
    EXPECT_NEAR(found.value, curvatures.array().abs().log().sum(), 1e-9);
    EXPECT_EQ(found.negatives, 2);
    const VectorXd lowest = lowest_curvatures(matrix, change, 0.0);
    ASSERT_EQ(lowest.size(), 2);
    EXPECT_TRUE(lowest.isApprox(curvatures.head(2), 1e-9));
  }
}

TEST(DenseAlgebra, ChosenEigenvectorsSolveTheirEquation) {
  const MatrixXd matrix = random_symmetric(90, 3);
  const auto is_in_middle = [](double value) { return value > 0.1 && value < 0.3; };
  const Eigenpairs found = eigenpairs_where(matrix, is_in_middle);
  const VectorXd all = eigenpairs(matrix).values;
  ASSERT_EQ(found.values.size(), std::count_if(all.begin(), all.end(), is_in_middle));
  ASSERT_GT(found.values.size(), 5);
  EXPECT_TRUE((matrix * found.vectors).isApprox(found.vectors * found.values.asDiagonal(), 1e-8));
}

// Each spectrum has 300 modes of a host below 1. The defect shifts them, and adds three up to
// `top`.
TEST(Oscillators, GiveTheSumsOfRandomSpectra) {
  for (unsigned seed = 1; seed <= 12; ++seed) {
    const double top = seed % 2 == 0 ? 1.0 : 0.5 * seed + 0.5;
    const Eigen::ArrayXd host =
        (0.02 + 0.98 * random_moves(100, seed).reshaped().array().abs()).pow(1.0 / 3.0);
    Oscillators whole{VectorXd(603), VectorXd(603)};
    whole.frequencies << host,
        host * (1.0 - 0.02 * random_moves(100, 100 + seed).reshaped().array().abs()),
        top * Vector3d(1.0, 0.8, 0.3);
    whole.counts << VectorXd::Constant(300, -1.0), VectorXd::Ones(303);
    const VectorXd sampled =
        Oscillators::frequencies_to_sample(1.0, top, seed % 3 == 0 ? 0.3 : 0.0);
    const VectorXd products = sampled.unaryExpr([&](double one) {
      return whole.counts.dot((whole.frequencies.array().square() + one * one).log().matrix());
    });
    const Oscillators few = Oscillators::fitted_to(sampled, products, 3.0);
    EXPECT_NEAR(few.zero_point_energy(1.0), 0.5 * whole.counts.dot(whole.frequencies), 2e-5 * top)
        << seed;
    for (const double thermal : {1e-3, 0.05, 1.0}) {
      const double plain =
          thermal * whole.counts.dot((whole.frequencies.array() / (2.0 * thermal) +
                                      (1.0 - (-whole.frequencies.array() / thermal).exp()).log())
                                         .matrix());
      EXPECT_NEAR(few.classical_free_energy(1.0, thermal) + few.quantum_correction(1.0, thermal),
                  plain, 2e-5 * top)
          << seed;
    }
  }
}

TEST(WindowSeries, ContinuesALatticeSumAndOwnsUpToTheNextPower) {
  const Crystal crystal = models::fcc(std::cbrt(4.0));
  const auto limit_of = [&](double radius, double next_power) {
    const WindowSeries series(radius, 0.0, 1.0);
    VectorXd sums = VectorXd::Zero(series.size());
    Region(crystal, crystal.basis().front(), radius)
        .for_owned([&](const Site &, Index, const Vector3d &x) {
          const double r = x.norm() / crystal.bond_length();
          for (Index n = 0; n < sums.size() && r > 0.0; ++n) {
            sums[n] += series.windows()[n].weight(x.norm()) *
                       (std::pow(r, -6) + next_power * std::pow(r, -8));
          }
        });
    return series.limit_of(sums);
  };
  // These are the lattice sums of Lennard-Jones and Ingham for fcc.
  constexpr double sixth = 14.45392, eighth = 12.80194;
  EXPECT_NEAR(limit_of(10.0, 0.0).value, sixth, 3e-4);
  const Limit mixed = limit_of(10.0, 10.0);
  const double miss = std::abs(mixed.value - sixth - 10.0 * eighth);
  EXPECT_GT(miss, 1e-3);
  EXPECT_GT(mixed.error, 0.7 * miss);
  EXPECT_LT(mixed.error, 3.0 * miss);
}

TEST(StrainPlan, RecoversAnySymmetricTensorFromTheFewestStrains) {
  const Crystal cubic = models::fcc(1.0), hexagonal = models::hcp(1.0);
  const Crystal turned = cubic.deformed(Eigen::Affine3d(Eigen::AngleAxisd(0.7, skew_direction())));
  for (const auto &[crystal, most] : {std::pair(cubic, 2U), {hexagonal, 3U}, {turned, 2U}}) {
    const PointGroup group = symmetry_of({}, crystal, crystal.basis().front());
    Matrix6d tensor = Matrix6d::Zero();
    for (const Operation &one : group) {
      tensor += voigt_rotation(one.rotation) * random_symmetric(6, 4) *
                voigt_rotation(one.rotation).transpose();
    }
    const StrainPlan plan(group);
    EXPECT_LE(plan.components().size(), most);
    std::vector<Matrix3d> responses;
    for (const int component : plan.components()) {
      Matrix3d &response = responses.emplace_back(Matrix3d::Zero());
      for (int n = 0; n < 6; ++n)
        response += tensor(n, component) * (n < 3 ? 1.0 : 2.0) * unit_strain(n);
    }
    const StrainPlan::Fit fit = plan.fit(responses);
    EXPECT_TRUE(fit.tensor.isApprox(tensor, 1e-9));
    EXPECT_LT(fit.misfit, 1e-9);
    responses.front()(0, 1) = responses.front()(1, 0) += 1.0;
    EXPECT_GT(plan.fit(responses).misfit, 0.1);
  }
}

}  // namespace
}  // namespace multipole_bc
