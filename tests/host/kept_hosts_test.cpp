#include "host/kept_hosts.h"

#include <gtest/gtest.h>

#include "recognise/standard_cell.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

// Springs between nearest neighbours of fcc or hcp, which count the clusters that they are given.
// Their `cubic` term leaves the energy and the stiffness at the length 1 as they are.
class CountedSprings : public ForceField {
 public:
  explicit CountedSprings(double stiffness, double cubic = 0.0)
      : springs_(
            1.2,
            [=](double r) -> Eigen::Vector2d {
              const double d = r - 1.0;
              return {d * d * (0.5 * stiffness + cubic * d), d * (stiffness + 3.0 * cubic * d)};
            },
            nothing, nothing) {}
  double cutoff() const override { return springs_.cutoff(); }
  std::unique_ptr<HeldCluster> hold(const Cluster &cluster) override {
    ++clusters;
    return springs_.hold(cluster);
  }

  int clusters = 0;

 private:
  static Eigen::Vector2d nothing(double /*x*/) { return Eigen::Vector2d::Zero(); }
  models::EmbeddedAtoms springs_;
};

Crystal translated_by(const Crystal &crystal, const Vector3d &move) {
  return crystal.with_shifts(move.replicate(crystal.sublattices(), 1));
}

TEST(KeptHosts, HostServesElsewhereForOneEvaluationWithTheBitsOfANewOne) {
  const Communicator &alone = Communicator::alone();
  CountedSprings springs(1.0);
  VectorXd noise = VectorXd::Zero(6);
  noise[0] = 1e-3;
  const Crystal there = translated_by(models::hcp(1.0), {0.3, -7.1, 2.2}).with_shifts(noise);
  KeptHosts kept, fresh;
  const Host first = kept.settled(models::hcp(1.0), 0.0, springs, alone);
  springs.clusters = 0;
  const Host again = kept.settled(there, 2e-3, springs, alone);
  EXPECT_EQ(springs.clusters, 1);
  const Host expected = fresh.settled(there, 2e-3, springs, alone);
  EXPECT_EQ(again.crystal.basis(), expected.crystal.basis());
  EXPECT_EQ(again.fine_stiffness, expected.fine_stiffness);
  EXPECT_EQ(again.stress, expected.stress);
  // Both sublattices give way by half of the noise.
  EXPECT_NEAR(again.crystal.basis()[0].x(), there.basis()[0].x() - 5e-4, 1e-9);
  EXPECT_EQ(kept.original_of(again, springs, alone), kept.original_of(first, springs, alone));
}

TEST(KeptHosts, AnotherPotentialOrLatticeIsProbedAnew) {
  const Communicator &alone = Communicator::alone();
  const Crystal crystal = models::fcc(std::sqrt(2.0));
  CountedSprings springs(1.0), stiffer(1.0 + 1e-9), anharmonic(1.0, 1e-6);
  const auto shares_memo = [&](const Crystal &lattice, ForceField &potential) {
    KeptHosts kept;
    const auto first = kept.original_of(kept.settled(crystal, 0.0, springs, alone), springs, alone);
    return first ==
           kept.original_of(kept.settled(lattice, 0.0, potential, alone), potential, alone);
  };
  EXPECT_TRUE(shares_memo(crystal, springs));
  EXPECT_FALSE(shares_memo(crystal, stiffer));
  EXPECT_FALSE(shares_memo(crystal, anharmonic));
  EXPECT_FALSE(shares_memo(models::fcc(std::sqrt(2.0) + 1e-10), springs));
  EXPECT_FALSE(shares_memo(Crystal(crystal.cell(), crystal.basis(), {2}), springs));
}

TEST(KeptHosts, RelaxedHostIsKeptAndLeavesItsPivotInPlace) {
  const Communicator &alone = Communicator::alone();
  CountedSprings springs(1.0);
  KeptHosts kept;
  const Crystal start =
      kept.settled(models::fcc(1.01 * std::sqrt(2.0)), 0.0, springs, alone).crystal;
  kept.relaxed(start, Vector3d::Zero(), springs, alone);
  springs.clusters = 0;
  const Vector3d pivot(1.01, 0.0, 0.0);
  const Host host = kept.relaxed(start, pivot, springs, alone);
  EXPECT_EQ(springs.clusters, 2);
  EXPECT_NEAR(host.crystal.bond_length(), 1.0, 1e-9);
  EXPECT_NEAR(host.crystal.basis()[0].x(), 0.01, 1e-9);
}

TEST(KeptHosts, OnlyTheLastFewLatticesStay) {
  const Communicator &alone = Communicator::alone();
  CountedSprings springs(1.0);
  KeptHosts kept;
  const auto original_at = [&](double a) {
    return kept.original_of(kept.settled(models::fcc(a), 0.0, springs, alone), springs, alone);
  };
  const std::weak_ptr<KeptHost> first = original_at(1.42);
  EXPECT_FALSE(first.expired());
  for (const double a : {1.421, 1.422, 1.423, 1.424}) original_at(a);
  EXPECT_TRUE(first.expired());
}

TEST(KeptHosts, EachFitOfALatticeHasTheSameStandardCell) {
  const Matrix3d other_steps = (Matrix3d() << 0, 1, 1, -1, 0, 0, 0, 0, 1).finished();
  for (const Crystal &crystal :
       {models::bcc(1.0), models::hcp(1.0), models::zincblende(1.0), models::l12(1.0)}) {
    std::vector<Vector3d> basis(crystal.basis().rbegin(), crystal.basis().rend());
    basis.front() += crystal.cell().col(1);
    const Crystal one = in_standard_cell(crystal);
    const Crystal other = in_standard_cell(
        {crystal.cell() * other_steps, basis, {crystal.types().rbegin(), crystal.types().rend()}});
    EXPECT_LT(largest_entry(one.cell() - other.cell()), 1e-14);
    EXPECT_NEAR(one.cell_volume(), crystal.cell_volume(), 1e-14);
    ASSERT_EQ(one.types(), other.types());
    for (int b = 0; b < one.sublattices(); ++b) {
      const Vector3d &x = one.basis()[b];
      EXPECT_LT((x - one.basis()[0] - other.basis()[b] + other.basis()[0]).norm(), 1e-14);
      const Site site = crystal.nearest_lattice_site(x);
      EXPECT_LT((crystal.position(site) - x).norm(), 1e-14);
      EXPECT_EQ(crystal.types()[site.basis], one.types()[b]);
    }
  }
}

}  // namespace
}  // namespace multipole_bc
