#include "model/site_cluster.h"

#include <gtest/gtest.h>

#include "host/shortcuts.h"
#include "support/models.h"
#include "support/ranks.h"

namespace multipole_bc {
namespace {

// Counts the atoms that one rank evaluates, and can spoil the answers of a shortcut.
class CountedPotential : public ForceField {
 public:
  explicit CountedPotential(Shortcut shortcut, double spoiling = 0.0) : spoiling_(spoiling) {
    potential_.shortcut = shortcut;
  }
  double cutoff() const override { return potential_.cutoff(); }
  Shortcut offered_shortcut() const override { return potential_.shortcut; }
  std::unique_ptr<HeldCluster> hold(const Cluster &cluster) override {
    atoms = cluster.size();
    if (cluster.shortcut == Shortcut::None) return potential_.hold(cluster);
    atoms -= std::count(cluster.weights.begin(), cluster.weights.end(), 0);
    struct Spoilt : HeldCluster {
      Response evaluate(const std::vector<Vector3d> &positions) override {
        Response response = held->evaluate(positions);
        response.forces *= factor;
        return response;
      }
      std::unique_ptr<HeldCluster> held;
      double factor = 1.0;
    };
    auto spoilt = std::make_unique<Spoilt>();
    spoilt->held = potential_.hold(cluster);
    spoilt->factor += spoiling_;
    return spoilt;
  }

  Index atoms = 0;  // of the last cluster

 private:
  models::EmbeddedAtoms potential_ = models::tungsten_potential();
  double spoiling_;
};

// A dumbbell along <111> on the first site, in a field that has no symmetry or all of its own.
struct DumbbellBall {
  DumbbellBall(const Host &crystal_host, const Communicator &ranks)
      : host(crystal_host), region(host.crystal, Vector3d::Zero(), 17.0, ranks) {
    defect.vacant.push_back({});
    for (const double x : {0.65, -0.65}) defect.extras.push_back({Vector3d::Constant(x), 1});
    extras = defect.extra_positions();
    group = symmetry_of(defect, host.crystal, Vector3d::Zero());
  }
  Field field(const PointGroup &symmetry, double size) const {
    Field u = region.zeros();
    region.for_owned([&](const Site &, Index n, const Vector3d &x) {
      u.row(n) =
          size * (7.0 * x.array() + 3.0 * x[1] * x[2] + 1.0).sin() / (1.0 + x.squaredNorm() / 9);
    });
    Symmetriser(symmetry, region).apply(u);
    return u;
  }
  void expect_plain_answer(SiteCluster &cluster, const Field &u, double radius) const {
    auto potential = models::tungsten_potential();
    const SiteResponse plain = SiteCluster(host, defect, region, potential).respond(u, extras);
    const SiteResponse found = cluster.respond(u, extras);
    double miss = largest_entry(found.extra_forces - plain.extra_forces) +
                  largest_entry(found.extra_energies - plain.extra_energies);
    region.for_owned([&](const Site &, Index n, const Vector3d &x) {
      if (x.norm() > radius) return;
      miss = std::max({miss, largest_entry(found.forces.row(n) - plain.forces.row(n)),
                       std::abs(found.energies[n] - plain.energies[n])});
    });
    EXPECT_LT(miss, 1e-10);
  }

  const Host &host;
  Region region;
  Defect defect;
  Matrix3Xd extras;
  PointGroup group;
};

TEST(SiteCluster, WedgeGivesThePlainAnswer) {
  const Host hexagonal = models::probed(models::hcp(2.8), models::tungsten_potential());
  for (const Host *host : {&models::tungsten(), &hexagonal}) {
    for (const Shortcut shortcut : {Shortcut::Terms, Shortcut::Images}) {
      for (const int count : {1, 3}) {
        on_ranks(count, [&](const Communicator &ranks) {
          DumbbellBall ball(*host, ranks);
          if (host == &hexagonal) {
            ball.defect.extras.clear();
            ball.extras.resize(3, 0);
            ball.group = symmetry_of(ball.defect, host->crystal, Vector3d::Zero());
          }
          ASSERT_EQ(ball.group.size(), 12U);
          CountedPotential potential(shortcut);
          SiteCluster cluster(*host, ball.defect, ball.region, potential, 0.0, ball.group);
          const double exact = 17.0 - (shortcut == Shortcut::Terms ? host->range.reach : -1.0);
          ball.expect_plain_answer(cluster, ball.field(ball.group, 0.2), exact);
          EXPECT_LT(ranks.sum(double(potential.atoms)), double(ball.region.size()) / 7);
        });
      }
    }
  }
}

TEST(SiteCluster, FollowsAtomsThatGoFarAndLoseTheirSymmetry) {
  for (const int count : {1, 2}) {
    on_ranks(count, [&](const Communicator &ranks) {
      DumbbellBall ball(models::tungsten(), ranks);
      CountedPotential potential(Shortcut::Images);
      SiteCluster cluster(ball.host, ball.defect, ball.region, potential, 0.0, ball.group);
      const auto share_for = [&](const Field &u) {
        ball.expect_plain_answer(cluster, u, 18.0);
        return ranks.sum(double(potential.atoms)) / double(ball.region.size());
      };
      const Field symmetric = ball.field(ball.group, 0.1);
      EXPECT_LT(share_for(symmetric), 0.15);
      cluster.release();
      Field shrunk = symmetric;
      ball.region.for_owned(
          [&](const Site &, Index n, const Vector3d &x) { shrunk.row(n) -= 0.15 * x; });
      EXPECT_LT(share_for(shrunk), 0.15);

      const PointGroup polar = subgroup(ball.group, [](const Operation &one) {
        return (one.rotation * Vector3d::Ones()).sum() > 0.0;
      });
      const double half_lost = share_for(symmetric + ball.field(polar, 1e-6));
      EXPECT_GT(half_lost, 0.15);
      EXPECT_LT(half_lost, 0.3);
      ball.extras.col(0) += 1e-6 * Vector3d(1.0, 2.0, 3.0);
      EXPECT_GT(share_for(symmetric), 0.99);
    });
  }
}

TEST(SiteCluster, ForcesAreTheSlopeWhereSitesAreSkipped) {
  const DumbbellBall ball(models::tungsten(), Communicator::alone());
  CountedPotential potential(Shortcut::Terms);
  SiteCluster cluster(ball.host, ball.defect, ball.region, potential, 0.0, ball.group);
  const Field u = ball.field(ball.group, 0.2), step = 1e-4 * u;
  const auto energy_at = [&](const Field &moves) {
    const SiteResponse response = cluster.respond(moves, ball.extras);
    return response.energies.sum() + response.extra_energies.sum();
  };
  const double work = cluster.respond(u, ball.extras).forces.cwiseProduct(step).sum();
  EXPECT_NEAR(energy_at(u - step) - energy_at(u + step), 2.0 * work, 1e-6 * std::abs(work));
}

TEST(Shortcuts, AreUsedOnlyIfTheTrialPasses) {
  const Crystal &crystal = models::tungsten().crystal;
  for (const Shortcut shortcut : {Shortcut::Terms, Shortcut::Images}) {
    CountedPotential right(shortcut), wrong(shortcut, 1e-8);
    EXPECT_EQ(proven_shortcut(crystal, right, Communicator::alone()), shortcut);
    EXPECT_EQ(proven_shortcut(crystal, wrong, Communicator::alone()), Shortcut::None);
  }
}

TEST(Shortcuts, LeaveTheHostAsItIs) {
  for (const Crystal &crystal : {models::bcc(3.1), models::hcp(2.8)}) {
    auto potential = models::tungsten_potential();
    const Host plain = models::probed(crystal, potential);
    for (const Shortcut shortcut : {Shortcut::Terms, Shortcut::Images}) {
      potential.shortcut = shortcut;
      const Host host = models::probed(crystal, potential);
      EXPECT_TRUE(host.has(plain.energy_per_atom(), plain.fine_stiffness));
      EXPECT_LT(largest_entry(host.stress - plain.stress), 1e-11);
      EXPECT_EQ(host.roughness.slope_mismatch, plain.roughness.slope_mismatch);
      const auto &bonds = host.force_constants.bonds[0], &expected = plain.force_constants.bonds[0];
      ASSERT_EQ(bonds.size(), expected.size());
      for (std::size_t n = 0; n < bonds.size(); ++n) {
        EXPECT_LT(largest_entry(bonds[n].phi - expected[n].phi), 1e-7);
      }
    }
  }
}

}  // namespace
}  // namespace multipole_bc
