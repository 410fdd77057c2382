#include <gtest/gtest.h>

#include <complex>

#include "farfield/line/line_far_field.h"
#include "farfield/line/line_green.h"
#include "host/batch.h"
#include "host/volterra.h"
#include "kinds/cut.h"
#include "lattice/line_cell.h"
#include "model/site_cluster.h"
#include "support/models.h"
#include "support/ranks.h"

namespace multipole_bc {
namespace {

Host springs_along(const Vector3d &period) {
  const Crystal crystal = along_line(models::zincblende(1.0), period);
  return models::probed(crystal,
                        models::springs({{0.25 * std::sqrt(3.0), 1.0}, {std::sqrt(0.5), 0.3}}));
}

// Of a crystal that repeats after `side` cells across the line, as a plain sum over its waves.
MatrixXd green_of_array(const Host &host, int side, const Vector3i &cell) {
  using Symbol = Eigen::Matrix<std::complex<double>, 6, 6>;
  const int cells = host.crystal.line().value().cells;
  Symbol sum = Symbol::Zero();
  for (int n = 1; n < side * side * cells; ++n) {
    const Vector3i number(n % side, n / (side * side), n / side % side);
    const Vector3d wave =
        2.0 * pi * number.cast<double>().cwiseQuotient(Vector3d(side, cells, side));
    Symbol symbol = Symbol::Zero();
    for (Index a = 0; a < 2; ++a) {
      for (const auto &bond : host.force_constants.bonds[a]) {
        symbol.block<3, 3>(3 * a, Index{3} * bond.to.basis) +=
            std::polar(1.0, wave.dot(bond.to.cell.cast<double>())) * bond.phi;
      }
    }
    sum += (std::polar(1.0, wave.dot(cell.cast<double>())) - 1.0) * symbol.inverse();
  }
  return sum.real() / (side * side * cells);
}

TEST(LineCell, HoldsTheSameSitesOncePerPeriod) {
  const Crystal bulk = models::zincblende(1.0);
  for (const Vector3d &period : {Vector3d(0, 0, 1), Vector3d(1, 1, -2), Vector3d(-1.5, 2, 0.5)}) {
    const Crystal line = along_line(bulk, period);
    EXPECT_LT((line.period() - period).norm(), 1e-12);
    EXPECT_NEAR(line.cell_volume(), bulk.cell_volume(), 1e-12);
    EXPECT_NEAR(line.bond_length(), bulk.bond_length(), 1e-12);
    const Region region(line, Vector3d::Zero(), 9.0);
    EXPECT_NEAR(double(region.size()) / (pi * 81.0 * period.norm() * 8.0), 1.0, 0.02);
    region.for_owned([&](const Site &site, Index, const Vector3d &x) {
      EXPECT_LT((bulk.position(bulk.nearest_lattice_site(x)) - x).norm(), 1e-10);
      EXPECT_EQ(line.nearest_lattice_site(x + 3.0 * period), site);
    });
  }
}

// Springs to the first and second neighbours of bcc are isotropic at this ratio, with nu = 1/4.
TEST(Volterra, IsTheClosedFormInAnIsotropicHost) {
  const Vector3d burgers(0.5, 0.5, 0.5);
  const ReferenceCrystal crystal =
      with_dislocation(along_line(models::bcc(1.0), {0, 1, 2}), burgers, Vector3d::Zero());
  const Host host = models::probed(crystal, models::springs({{std::sqrt(0.75), 1.5}, {1.0, 1.0}}));
  const Elasticity elasticity(host);
  const double mu = elasticity.constants()(3, 3), nu = 0.25;
  ASSERT_NEAR(elasticity.constants()(0, 0), 3.0 * mu, 1e-7);
  const VolterraField volterra = volterra_field(*crystal.dislocation(), host);
  const Vector3d b = volterra.axes.transpose() * burgers;
  EXPECT_NEAR(prelogarithmic_factor(volterra, host),
              mu / (4.0 * pi) * (b[0] * b[0] / (1.0 - nu) + b[2] * b[2]), 1e-8);
  for (const double angle : {-3.0, -1.0, 0.3, 2.0}) {
    const double r = 7.0, wave = 1.0 / (4.0 * (1.0 - nu));
    const Vector3d expected(
        b[0] * (angle + wave * std::sin(2.0 * angle)),
        -b[0] * wave * (2.0 * (1.0 - 2.0 * nu) * std::log(r / b.norm()) + std::cos(2.0 * angle)),
        b[2] * angle);
    const Vector3d x = volterra.axes * Vector3d(r * std::cos(angle), r * std::sin(angle), 5.0);
    EXPECT_LT((volterra.axes.transpose() * volterra.at(x) - expected / (2.0 * pi)).norm(), 1e-8);
  }
}

TEST(Volterra, LeavesForcesThatFallAsTheCubeAlsoAtTheCut) {
  const auto kind = models::tungsten_dislocation({0.5, 0.5, -0.5}, {0.5, 0.5, 0.5});
  const ReferenceCrystal &crystal = kind->crystal();
  const Region region(crystal, crystal.dislocation()->centre, 105.0);
  auto potential = models::tungsten_potential();
  potential.shortcut = Shortcut::Images;
  const Field forces = SiteCluster(*kind, {}, region, potential).respond(region.zeros(), {}).forces;
  Eigen::Array2d largest = Eigen::Array2d::Zero();  // times r^3, near 40 and near 80
  region.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const Vector3d x = crystal.place(site);
    const double r = region.distance(x - region.centre());
    EXPECT_EQ(crystal.nearest_site(x + Vector3d(0.3, -0.4, 0.5)), site);
    for (const int ring : {0, 1}) {
      if (std::abs(r / (40.0 * (ring + 1)) - 1.0) > 0.1) continue;
      largest[ring] = std::max(largest[ring], forces.row(n).norm() * std::pow(r, 3));
    }
  });
  EXPECT_NEAR(largest[1] / largest[0], 1.0, 0.2);
}

TEST(LineGreen, DifferencesAreTheLimitOfPeriodicArrays) {
  const Host host = springs_along({1, 1, 0});
  const LineGreen green(host, LongWaves(host, 9), 8.0, 40.0);
  const Region near(host.crystal, Vector3d::Zero(), 4.0);
  const Vector3i cell(2, 1, -1);
  Matrix3d powers;
  MatrixXd values(3, 36);
  Index row = 0;
  for (const int side : {24, 34, 48}) {  // the images add 1/L^2, 1/L^4 and higher powers
    powers.row(row) << 1.0, std::pow(24.0 / side, 2), std::pow(24.0 / side, 4);
    values.row(row++) = green_of_array(host, side, cell).reshaped();
  }
  const MatrixXd limit = (powers.inverse().row(0) * values).reshaped(6, 6);
  for (int column = 0; column < 6; ++column) {
    Field force = near.zeros();
    force(near.number({Vector3i::Zero(), column / 3}), column % 3) = 1.0;
    const Field u = green.apply(near, force, near);
    for (const int a : {0, 1}) {
      const Vector3d found =
          u.row(near.number({cell, a})) - u.row(near.number({Vector3i::Zero(), a}));
      EXPECT_LT((found - limit.block<3, 1>(Index{3} * a, column)).norm(), 1e-5 * limit.norm());
    }
  }
}

TEST(LineFarField, IsHarmonicOutsideItsSourcesOnAnyNumberOfRanks) {
  const auto medium = line_medium(springs_along({5.5, 0, 5.5}));
  on_ranks(2, [&](const Communicator &ranks) {
    Timers timers;
    const auto far_field = medium->far_field(
        Domain(medium->host(), {}, {{0.1, 0.2, 0.3}, 1.5}, ranks), Method::fastest(), timers);
    const Domain &domain = far_field->domain();
    const Field sources = random_moves(domain.free.size(), 3)
                              .transpose()
                              .middleRows(domain.free.first_owned(), domain.free.owned());
    const Field u = far_field->green(domain.free, sources, domain.cluster);
    const Field found = medium->host().force_constants.apply(domain.cluster, u, domain.sources);
    EXPECT_LT(largest_entry(found - domain.sources.taken_from(domain.free, sources)), 1e-5);
  });
}

TEST(LineFarField, EachTermOfTheExpansionGainsAPowerOfTheDistance) {
  const auto medium = line_medium(springs_along({0.5, 0.5, 0}));
  Timers timers;
  for (const int terms : {1, 2, 3}) {
    const Method method{2, Window::Sharp, terms, PredictorKind::Multipole};
    const auto far_field = medium->far_field(
        Domain(medium->host(), {}, {Vector3d::Zero(), 8.0}, Communicator::alone()), method, timers);
    const Domain &domain = far_field->domain();
    const Region core = domain.free.resized(0.8);
    const Field sources = domain.free.taken_from(core, random_moves(core.size(), 5).transpose());
    const Field miss = far_field->field(far_field->boundary_of(sources), domain.sources) -
                       far_field->green(domain.free, sources, domain.sources);
    Eigen::Matrix<double, 3, 2> spans = Eigen::Matrix<double, 3, 2>::Zero();  // near 9 and near 18
    domain.sources.for_owned([&](const Site &site, Index n, const Vector3d &x) {
      const Index next = domain.sources.number({site.cell + Vector3i::UnitZ(), site.basis});
      for (const int ring : {0, 1}) {
        if (std::abs(domain.sources.distance(x) / (9.5 * (ring + 1)) - 1.0) > 0.02 || next < 0)
          continue;
        spans.col(ring) =
            spans.col(ring).cwiseMax((miss.row(next) - miss.row(n)).cwiseAbs().transpose());
      }
    });
    EXPECT_NEAR(std::log2(spans.col(0).norm() / spans.col(1).norm()), terms + 2, 0.35);
  }
}

// A field that is smooth in space has the same smooth sources on both sides of the cut.
TEST(Cut, JoinsTheSitesThatAreNeighboursAfterTheSlip) {
  const auto kind = models::tungsten_dislocation({1, 1, -2}, {0.5, 0.5, 0.5});
  const Host &host = kind->host();
  const ReferenceCrystal &crystal = kind->crystal();
  const Region region(crystal, crystal.dislocation()->centre, 60.0), inner = region.resized(45.0);
  Field u = region.zeros();
  region.for_owned([&](const Site &site, Index n, const Vector3d &) {
    u.row(n) = Vector3d(1, 2, 3) * crystal.dislocation()->in_plane(crystal.place(site)).x();
  });
  const auto far_part = [&](const Field &field) {
    return largest_entry(weighted(inner, field, [](double r) { return r > 30.0 ? 1.0 : 0.0; }));
  };
  const Field plain = host.force_constants.apply(region, u, inner);
  EXPECT_LT(far_part(plain - sources_on_cut(host, region, u, inner)), 0.01 * far_part(plain));
}

}  // namespace
}  // namespace multipole_bc
