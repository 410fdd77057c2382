#include "farfield/point/supercell_green.h"

#include <gtest/gtest.h>

#include "farfield/point/lattice_green.h"
#include "farfield/point/point_far_field.h"
#include "host/batch.h"
#include "support/models.h"
#include "support/ranks.h"

namespace multipole_bc {
namespace {

SupercellGreen supercell_green(const Host &host, double reach,
                               const Communicator &ranks = Communicator::alone()) {
  return {host, std::make_shared<AcousticWaves>(host, series_radius_of(host)), reach, ranks};
}

// Pseudo-random forces that sum to zero, on this rank's sites.
Field balanced_forces(const Region &ball) {
  Field all = random_moves(ball.size(), 3).transpose();
  all.rowwise() -= Eigen::RowVector3d(all.colwise().mean());
  return all.middleRows(ball.first_owned(), ball.owned());
}

// The same crystal, described by a cell that is `count` times as long.
Host with_longer_cell(const Host &host, int count) {
  const Crystal &crystal = host.crystal;
  const int sublattices = crystal.sublattices();
  Host longer = host;
  longer.force_constants.bonds.clear();
  std::vector<Vector3d> basis;
  for (int n = 0; n < count * sublattices; ++n) {
    basis.push_back(crystal.position({{n / sublattices, 0, 0}, n % sublattices}));
    longer.force_constants.bonds.push_back(host.force_constants.bonds[n % sublattices]);
    for (ForceConstants::Bond &bond : longer.force_constants.bonds.back()) {
      const int along = bond.to.cell[0] + n / sublattices, inside = wrapped(along, count);
      bond.to.cell[0] = (along - inside) / count;
      bond.to.basis += inside * sublattices;
    }
  }
  longer.crystal = {crystal.cell() * Vector3d(count, 1.0, 1.0).asDiagonal(), basis,
                    std::vector<int>(basis.size(), 1)};
  longer.basis_forces = VectorXd::Zero(Index{3} * count * sublattices);
  return longer;
}

// A simple cubic lattice whose symbol is the sum over the axes of s (1 + gap - s), with s the
// square of sin(k / 2). Its waves at the zone boundary therefore have the stiffness `gap`.
Host with_soft_phonon(double gap) {
  Host host{Crystal(Matrix3d::Identity(), {Vector3d::Zero()}, {1}),
            Range::usual(1.0),
            {},
            VectorXd::Zero(1),
            VectorXd::Zero(3),
            Matrix3d::Zero(),
            0.0,
            {}};
  std::vector<ForceConstants::Bond> bonds{{{}, Vector3d::Zero(), Matrix3d::Zero()}};
  for (const int steps : {-2, -1, 1, 2}) {
    for (int axis = 0; axis < 3; ++axis) {
      const Vector3i cell = steps * Vector3i::Unit(axis);
      const Matrix3d phi = (std::abs(steps) == 1 ? -gap / 4.0 : -1.0 / 16.0) * Matrix3d::Identity();
      bonds.push_back({{cell, 0}, cell.cast<double>(), phi});
      bonds.front().phi -= phi;
    }
  }
  host.force_constants.bonds = {bonds};
  return host;
}

double energy_in(const SupercellGreen &green, const Region &core, const Field &forces) {
  return 0.5 * core.ranks().sum(forces.cwiseProduct(green.apply(core, forces, core)).sum());
}

// LatticeGreen takes another way, through a series in real space.
TEST(SupercellGreen, IsThatOfTheInfiniteLattice) {
  for (const Host *host : {&models::tungsten(), &models::zincblende_of_springs()}) {
    const double spacing = host->crystal.spacing();
    const Region core(host->crystal, Vector3d::Zero(), 1.5 * spacing);
    const Region ball = core.resized(6.0 * spacing);
    const Field forces = balanced_forces(core);
    const LatticeGreen series(*host, LongWaves(*host, 9), 30.0 * spacing);
    const Field exact =
        Convolution(host->crystal, std::cref(series), 7.5 * spacing, Communicator::alone())
            .apply(core, forces, ball);
    const Field plain = periodic_inverse(*host, 15.0 * spacing).apply(core, forces, ball);
    const Field ours = supercell_green(*host, 15.0 * spacing).apply(core, forces, ball);
    EXPECT_LT((ours - exact).norm(), 0.01 * (plain - exact).norm());
    EXPECT_LT((ours - exact).norm(), 1e-4 * exact.norm());
  }
}

TEST(SupercellGreen, UndoesTheForceConstantsOnEachOfItsGrids) {
  const Host &host = models::zincblende_of_springs();
  const Region core(host.crystal, Vector3d(0.3, 0.1, -0.2), 1.0);
  const Region ball = core.resized(3.0), inner = core.resized(2.0);
  const Field forces = random_moves(core.size(), 1).transpose();
  const SupercellGreen green = supercell_green(host, 8.0);
  const Field u = green.apply(core, forces, ball);
  EXPECT_LT((host.force_constants.apply(ball, u, inner) - inner.taken_from(core, forces)).norm(),
            1e-7 * forces.norm());
  green.expect_many(4.0);
  EXPECT_LT((green.apply(core, forces, ball) - u).norm(), 1e-7 * u.norm());
}

TEST(SupercellGreen, IsTheSameOnSeveralRanks) {
  const Host &host = models::zincblende_of_springs();
  const auto figures = [&](const Communicator &ranks) {
    const Region core(host.crystal, Vector3d::Zero(), 1.0, ranks);
    const Field forces = balanced_forces(core);
    const SupercellGreen green = supercell_green(host, 7.0, ranks);
    const double on_supercell = energy_in(green, core, forces);
    green.expect_many(2.0);
    return Vector3d(on_supercell, energy_in(green, core, forces), green.image_energy(core, forces));
  };
  const Vector3d alone = figures(Communicator::alone());
  on_ranks(3, [&](const Communicator &ranks) {
    EXPECT_LT((figures(ranks) - alone).norm(), 1e-11 * alone.norm());
  });
}

TEST(SupercellGreen, ServesALargeCellAsTheSeriesServesThePrimitiveOne) {
  const auto energy_of_pair = [](const Host &host, bool is_from_supercell) {
    const std::shared_ptr<const Medium> medium = point_medium(host);
    const auto field =
        medium->far_field(Domain(host, {}, {Vector3d::Zero(), 2.0}, Communicator::alone()),
                          Method::fastest(), Timers::switched_off());
    const Region &free = field->domain().free;
    Field forces = free.zeros();
    forces(free.number(host.crystal.nearest_lattice_site({0.0, 0.0, 0.0})), 0) = 1.0;
    forces(free.number(host.crystal.nearest_lattice_site({1.25, 0.25, 0.25})), 0) = -1.0;
    const double energy = forces.cwiseProduct(field->green(free, forces, free)).sum();
    EXPECT_EQ(field->has_images_removed(), is_from_supercell);
    return energy;
  };
  const Host &host = models::zincblende_of_springs();
  EXPECT_NEAR(energy_of_pair(with_longer_cell(host, 3), true) / energy_of_pair(host, false), 1.0,
              2e-6);
}

TEST(SupercellGreen, TakesOverWhereASoftPhononDefeatsTheSeries) {
  const auto has_failed = [](const Host &host) {
    return LatticeGreen(host, LongWaves(host, 9), 20.0).has_failed();
  };
  EXPECT_FALSE(has_failed(with_soft_phonon(1.0)));
  const Host host = with_soft_phonon(0.02);
  EXPECT_TRUE(has_failed(host));

  // The images of a narrow supercell are felt through that phonon, and the estimate knows by how
  // much.
  const Region core(host.crystal, Vector3d::Zero(), 1.1);
  const Field forces = balanced_forces(core);
  const SupercellGreen narrow = supercell_green(host, 10.0);
  const double error = std::abs(energy_in(narrow, core, forces) -
                                energy_in(supercell_green(host, 30.0), core, forces));
  EXPECT_GT(narrow.image_energy(core, forces), error);
  EXPECT_LT(narrow.image_energy(core, forces), 30.0 * error);
}

}  // namespace
}  // namespace multipole_bc
