#include "farfield/point/convolution.h"

#include <gtest/gtest.h>

#include <complex>

#include "farfield/point/lattice_green.h"
#include "support/models.h"
#include "support/ranks.h"

namespace multipole_bc {
namespace {

TEST(FftPlan, IsTheDiscreteFourierTransform) {
  for (const auto plan_of : {portable_plan, fastest_plan}) {
    for (const int length : {2, 3, 8, 14, 25, 32, 90}) {
      for (const double sign : {-1.0, 1.0}) {
        const Eigen::ArrayXXcd values = Eigen::ArrayXXcd::Random(length, pack_width);
        std::vector<Pack> line(length), spare(length);
        for (int n = 0; n < length * pack_width; ++n) {
          line[n % length].re[n / length] = values(n).real();
          line[n % length].im[n / length] = values(n).imag();
        }
        const Pack *result = plan_of(length)->transform(line.data(), spare.data(), sign < 0.0);
        for (int n = 0; n < length * pack_width; ++n) {
          const int k = n % length, lane = n / length;
          std::complex<double> miss(result[k].re[lane], result[k].im[lane]);
          for (int x = 0; x < length; ++x) {
            miss -= values(x, lane) * std::polar(1.0, sign * 2.0 * pi * (k * x % length) / length);
          }
          EXPECT_LT(std::abs(miss), 1e-13) << length;
        }
      }
    }
  }
}

// Self-adjoint, and with no other symmetry.
Matrix3d lopsided_block(const Crystal &crystal, const Site &to, const Site &from) {
  const auto one_way = [](const Vector3d &x, int a, int b) -> Matrix3d {
    const Vector3d u = (x + Vector3d(0.3 + a, 1.1, 2.0 * b)).array().sin();
    return u * Vector3d(u[1], 1.0, u[0] * u[2]).transpose();
  };
  const Vector3d x = crystal.position(to) - crystal.position(from);
  const Matrix3d block =
      one_way(x, to.basis, from.basis) + one_way(-x, from.basis, to.basis).transpose();
  return crystal.sublattices() == 1 ? symmetric_part(block) : block;
}

Field wavy_sources(const Region &ball) {
  Field sources = ball.zeros();
  ball.for_owned([&](const Site &, Index n, const Vector3d &x) {
    sources.row(n) = (7.0 * x.reverse() + Vector3d::Constant(x.sum())).array().cos();
  });
  return sources;
}

// The largest error against a plain sum, relative. The radii are in bond lengths.
double miss_of_convolution(const Crystal &crystal, double from_radius, double to_radius,
                           const Communicator &ranks, double most_bytes) {
  const Kernel kernel = [&](int a, int b, const std::vector<Vector3i> &cells) {
    MatrixXd values(cells.size(), 9);
    for (Index n = 0; n < values.rows(); ++n) {
      values.row(n) = lopsided_block(crystal, {cells[n], a}, {Vector3i::Zero(), b}).reshaped();
    }
    return values;
  };
  const double bond = crystal.bond_length();
  const Region whole(crystal, bond * Vector3d(-9.2, 4.1, 30.3), from_radius * bond);
  const Region from(crystal, whole.centre(), whole.radius(), ranks);
  const Region to = from.resized(to_radius * bond);
  Field miss = Convolution(crystal, kernel, from.radius() + to.radius(), ranks, most_bytes)
                   .apply(from, wavy_sources(from), to);
  const double size = ranks.sum(miss.squaredNorm());
  const Field sources = wavy_sources(whole);
  to.for_owned([&](const Site &target, Index n, const Vector3d &) {
    whole.for_owned([&](const Site &source, Index m, const Vector3d &) {
      miss.row(n) -= sources.row(m) * lopsided_block(crystal, target, source).transpose();
    });
  });
  return std::sqrt(ranks.sum(miss.squaredNorm()) / size);
}

TEST(Convolution, IsThePlainSumOnAnyRanksAndThreads) {
  for (const Host *host : {&models::tungsten(), &models::zincblende_of_springs()}) {
    for (const int count : {1, 2, 5}) {
      on_ranks(count, [&](const Communicator &ranks) {
        const WithThreads team(count == 2 ? 1 + ranks.rank() : 3);
        // A ball that is much the larger wraps around the grid.
        for (const auto &[from, to] : {std::pair(2.6, 3.1), {0.9, 7.0}, {6.0, 0.9}}) {
          EXPECT_LT(miss_of_convolution(host->crystal, from, to, ranks, 1e9), 1e-12);
        }
      });
    }
  }
}

TEST(Convolution, KeepsALargeSpectrumInSinglePrecision) {
  for (const Host *host : {&models::tungsten(), &models::zincblende_of_springs()}) {
    const double miss = miss_of_convolution(host->crystal, 2.6, 3.1, Communicator::alone(), 0.0);
    EXPECT_GT(miss, 1e-12);
    EXPECT_LT(miss, 2e-7);
  }
}

TEST(ForceConstants, AreThePlainSumOnAnyRanksAndThreads) {
  for (const Host *host : {&models::tungsten(), &models::zincblende_of_springs()}) {
    const double bond = host->crystal.bond_length();
    const Region whole(host->crystal, bond * Vector3d(-9.2, 4.1, 30.3), 11.0 * bond);
    const Field u = wavy_sources(whole);
    for (const int count : {1, 3}) {
      on_ranks(count, [&](const Communicator &ranks) {
        const WithThreads team(3);
        const Region from(host->crystal, whole.centre(), whole.radius(), ranks);
        for (const double radius : {0.1, 1.2, 15.0}) {
          const Region to = from.resized(radius * bond);
          Field miss = host->force_constants.apply(from, wavy_sources(from), to);
          to.for_owned([&](const Site &site, Index n, const Vector3d &) {
            for (const auto &[step, rho, phi] : host->force_constants.bonds[site.basis]) {
              const Index other = whole.number({site.cell + step.cell, step.basis});
              if (other >= 0) miss.row(n) -= u.row(other) * phi.transpose();
            }
          });
          EXPECT_LT(miss.norm(), 1e-13 * host->force_constants.stiffness() * u.norm());
        }
      });
    }
  }
}

TEST(PeriodicInverse, UndoesTheForceConstantsToRoundOff) {
  for (const Host *host : {&models::tungsten(), &models::zincblende_of_springs()}) {
    const Region inner(host->crystal, Vector3d::Zero(), 3.0 * host->crystal.bond_length());
    const Region outer = inner.resized(inner.radius() + host->force_constants.range());
    const Field sources = wavy_sources(inner);
    const Field u = periodic_inverse(*host, outer.radius()).apply(inner, sources, outer);
    EXPECT_LT((host->force_constants.apply(outer, u, inner) - sources).norm(),
              1e-12 * sources.norm());
  }
}

}  // namespace
}  // namespace multipole_bc
