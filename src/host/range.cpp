#include "host/range.h"

#include <cmath>

#include "diagnostics/failure.h"
#include "host/batch.h"
#include "host/shortcuts.h"

namespace multipole_bc {
namespace {

// The crystal is shaken by the first of these, in bond lengths, so that its symmetry cancels no
// term. One atom then moves by the second. Both were chosen by trial.
constexpr double shake = 0.005;
constexpr double tested_move = 0.01;
// An atom feels the move if its change is this fraction of the largest change. The far field is ten
// times less accurate.
constexpr double felt_share = 1e-6;
// A reach above the usual is rounded up to a multiple of this many cut-offs, so that a small strain
// does not change it.
constexpr double reach_unit = 0.125;
// The shake changes a distance by up to 2 sqrt(3) times its size, which this factor covers.
constexpr double shake_margin = 4.0;

double farthest_felt(const Crystal &crystal, double radius, ForceField &force_field,
                     const Communicator &ranks) {
  const double bond = crystal.bond_length();
  std::vector<Cluster> clusters;
  std::vector<Index> centres;
  for (int a = 0; a < crystal.sublattices(); ++a) {
    const Region ball(crystal, crystal.basis()[a], radius);
    centres.push_back(ball.number({Vector3i::Zero(), a}));
    clusters.insert(clusters.end(), 2,
                    moved(atoms_of(ball), shake * bond * random_moves(ball.size(), 1)));
    clusters.back().positions[centres.back()] += tested_move * bond * skew_direction();
  }
  const std::vector<Response> responses = evaluate_apart(clusters, radius, force_field, ranks);

  double farthest = 0.0;
  for (std::size_t a = 0; a < centres.size(); ++a) {
    const Response &before = responses[2 * a], &after = responses[2 * a + 1];
    const VectorXd change = bond * (after.forces - before.forces).colwise().norm().transpose() +
                            (after.energies - before.energies).cwiseAbs();
    const double least_change = felt_share * change.maxCoeff();
    for (Index n = 0; n < change.size(); ++n) {
      const auto distance_in = [&](const Cluster &cluster) {
        return (cluster.positions[n] - cluster.positions[centres[a]]).norm();
      };
      if (change[n] <= least_change) continue;
      farthest = std::max(farthest,
                          std::min(distance_in(clusters[2 * a]), distance_in(clusters[2 * a + 1])));
    }
  }
  return farthest;
}

}  // namespace

Range measure_range(const Crystal &crystal, ForceField &force_field, const Communicator &ranks) {
  Range range = Range::usual(force_field.cutoff());
  // Under either shortcut, an atom acts through at most one other atom, so the reach is the usual
  // one.
  if (proven_shortcut(crystal, force_field, ranks) != Shortcut::None) return range;
  const double bond = crystal.bond_length(), unit = reach_unit * range.cutoff;
  while (range.reach <= Range::longest_reach * range.cutoff) {
    const double felt = farthest_felt(crystal, range.reach + bond, force_field, ranks);
    if (felt <= range.reach) return range;
    range.reach = unit * std::ceil((felt + shake_margin * shake * bond) / unit);
  }
  throw Failure(Code::reach_too_long, {{"cutoffs", Value::count(Range::longest_reach)},
                                       {"cutoff", Value::length(range.cutoff)}});
}

}  // namespace multipole_bc
