#include "properties/vibrations/perfect_rows.h"

namespace multipole_bc {
namespace {

// A block below this share of the on-site block is the round-off of the differences.
constexpr double least_bond = 1e-9;

}  // namespace

PerfectRows::PerfectRows(const Moves &its_moves, Differences &differences) : moves(its_moves) {
  const Crystal &crystal = differences.host().crystal;
  const VectorXd steps = moves.samples(moves.pairs_for_host(), 0);
  for (int a = 0; a < crystal.sublattices(); ++a) {
    const Cluster &atoms = clusters.emplace_back(crystal, a, differences.reach()).atoms;
    HessianRow &mean = rows.emplace_back(HessianRow::Zero(3, 3 * atoms.size()));
    for (const HessianRow &row :
         differences.shared_rows_of(std::vector<Cluster>(steps.size(), atoms), steps)) {
      mean += row / double(steps.size());
    }
  }
}

// Each bond is averaged with its reverse, and the on-site block follows from the others.
ForceConstants PerfectRows::force_constants() const {
  ForceConstants constants;
  for (int a = 0; a < static_cast<int>(rows.size()); ++a) {
    const HostCluster &cluster = clusters[a];
    std::vector<ForceConstants::Bond> &bonds = constants.bonds.emplace_back();
    bonds.push_back({cluster.sites.front(), Vector3d::Zero(), Matrix3d::Zero()});
    for (Index n = 1; n < cluster.atoms.size(); ++n) {
      const Site &to = cluster.sites[n];
      const std::vector<Site> &others = clusters[to.basis].sites;
      const Index back =
          std::find(others.begin(), others.end(), Site{-to.cell, a}) - others.begin();
      if (back == static_cast<Index>(others.size())) continue;
      const Matrix3d phi =
          0.5 * (rows[a].middleCols<3>(3 * n) + rows[to.basis].middleCols<3>(3 * back).transpose());
      if (largest_entry(phi) <= least_bond * largest_entry(rows.front())) continue;
      bonds.front().phi -= symmetric_part(phi);
      bonds.push_back({to, cluster.atoms.positions[n], phi});
    }
  }
  return constants;
}

}  // namespace multipole_bc
