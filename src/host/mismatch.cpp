#include "host/mismatch.h"

#include <algorithm>
#include <cmath>

#include "diagnostics/failure.h"
#include "host/batch.h"
#include "host/host.h"

namespace multipole_bc {
namespace {

// Returns whether a pair of the atoms lies within `distance` of a sharp step.
bool has_pair_by_step(const Cluster &atoms, const std::vector<Step> &steps, double distance) {
  for (const Step &step : steps) {
    for (Index i = 0; i < atoms.size() && step.is_sharp(); ++i) {
      for (Index j = 0; j < i; ++j) {
        const double r = (atoms.positions[i] - atoms.positions[j]).norm();
        if (std::abs(r - step.radius()) < distance) return true;
      }
    }
  }
  return false;
}

}  // namespace

void check_has_energy(const Response &response, const Communicator &ranks) {
  if (ranks.any(!response.energies.isZero(0.0)) || !ranks.any(!response.forces.isZero(0.0))) return;
  throw Failure(Code::no_energy);
}

Mismatch measure_mismatch(const Crystal &crystal, const std::vector<Step> &steps,
                          ForceField &force_field, const Communicator &ranks) {
  // The shake and the step are in bond lengths, and the step is far below the spacing of any table.
  // The cluster's radius is in atomic spacings. The shake, the radius and the number of directions
  // were chosen by trial.
  constexpr double shake_size = 0.02, step = 1e-6;
  constexpr double cluster_radius = 2.6;
  constexpr unsigned directions = 3;
  const double bond = crystal.bond_length();
  const Region ball(crystal, crystal.basis().front(), cluster_radius * crystal.spacing());
  // A pair's length changes by less than this many steps, and few shakes are needed to avoid that.
  constexpr double crossed_steps = 4.0;
  constexpr unsigned most_shakes = 20;
  Cluster shaken;
  for (unsigned shake = 0; shake < most_shakes; ++shake) {
    const unsigned seed = shake * (directions + 1);
    shaken = moved(atoms_of(ball), shake_size * bond * random_moves(ball.size(), seed));
    if (!has_pair_by_step(shaken, steps, crossed_steps * step * bond)) break;
  }
  std::vector<Cluster> clusters{shaken};
  std::vector<Matrix3Xd> moves;
  for (unsigned seed = 1; seed <= directions; ++seed) {
    moves.emplace_back(step * bond * random_moves(ball.size(), seed));
    clusters.push_back(moved(shaken, moves.back()));
  }
  const Matrix3Xd dither = Roughness::dither * bond * random_moves(ball.size(), directions + 1);
  clusters.push_back(moved(shaken, dither));
  clusters.push_back(moved(shaken, -dither));
  Cluster &reversed = clusters.emplace_back(shaken);
  std::reverse(reversed.positions.begin(), reversed.positions.end());
  std::reverse(reversed.types.begin(), reversed.types.end());
  const std::vector<Response> responses = evaluate_apart(
      clusters, std::max(ball.radius(), 2.0 * force_field.cutoff()), force_field, ranks);

  const Response &start = responses.front();
  check_has_energy(start, ranks);
  double sum = 0.0;
  for (unsigned n = 0; n < directions; ++n) {
    const Response &end = responses[n + 1];
    const double work = 0.5 * (start.forces + end.forces).cwiseProduct(moves[n]).sum();
    sum += std::pow((end.energies - start.energies).sum() + work, 2) / moves[n].squaredNorm();
  }
  const VectorXd renumbered = responses.back().energies.reverse() - start.energies;
  // This second difference has the variance of 1 + 1 + 4 roundings.
  const VectorXd rounded = (responses[directions + 1].energies - 2.0 * start.energies +
                            responses[directions + 2].energies) /
                           std::sqrt(6.0);
  const double root_of_atoms = std::sqrt(double(ball.size()));
  return {std::sqrt(sum / directions), renumbered.norm() / root_of_atoms,
          rounded.norm() / root_of_atoms, std::sqrt(2.0) * rounded.norm() / moves.front().norm()};
}

}  // namespace multipole_bc
