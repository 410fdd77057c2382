#include "host/probes_by_steps.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "host/elasticity.h"
#include "host/moved_steps.h"
#include "host/probes.h"

namespace multipole_bc {
namespace {

// A pair is clear of a step if it is this many moves away.
constexpr double clear_moves = 1.5;
// The force constants are extrapolated over at most this strain, which costs them about 0.3%.
constexpr double largest_dilation = 4e-3;
// A bond within this share of the reach is left out, since round-off may put it beyond.
constexpr double reach_round_off = 1e-9;
// A branch is the one at rest if it has less than this share of the other branch's pressure.
constexpr double resting_share = 0.1;

// Returns a step that a move can carry a pair across, in the crystal dilated by `strain`, or null.
const Step *step_in_the_way(const Steps &steps, const std::vector<HostPair> &pairs, double strain,
                            double move) {
  for (const Step &step : steps.list) {
    for (const HostPair &pair : pairs) {
      const double r = (1.0 + strain) * pair.rho.norm();
      if (pair.types == step.types && std::max(step.low - r, r - step.high) < clear_moves * move) {
        return &step;
      }
    }
  }
  return nullptr;
}

// Returns a strain that keeps the probes clear of all steps, as twice that strain does. It is zero
// if they are clear already, or if there is no such strain.
double clearing_strain(const Steps &steps, const std::vector<HostPair> &pairs, double move) {
  const Step *const nearest = step_in_the_way(steps, pairs, 0.0, move);
  if (nearest == nullptr) return 0.0;
  double strain = (nearest->keeps_inner_branch() ? -move : move) / nearest->shell;
  for (; std::abs(strain) < largest_dilation; strain *= std::sqrt(2.0)) {
    if (step_in_the_way(steps, pairs, strain, move) == nullptr &&
        step_in_the_way(steps, pairs, 2.0 * strain, move) == nullptr) {
      return strain;
    }
  }
  return 0.0;
}

// Extrapolates the force constants at a strain and at twice that strain to no strain.
ForceConstants without_strain(const ForceConstants &once, const ForceConstants &twice,
                              double strain, double reach) {
  ForceConstants constants;
  for (int a = 0; a < once.sublattices(); ++a) {
    std::map<Site, Matrix3d> farther;
    for (const ForceConstants::Bond &bond : twice.bonds[a]) farther.emplace(bond.to, bond.phi);
    auto &bonds = constants.bonds.emplace_back(1, once.bonds[a].front());
    bonds.front().phi.setZero();
    for (auto bond = once.bonds[a].begin() + 1; bond != once.bonds[a].end(); ++bond) {
      const Vector3d rho = bond->rho / (1.0 + strain);
      if (rho.norm() > (1.0 - reach_round_off) * reach) continue;
      const auto other = farther.find(bond->to);
      const Matrix3d phi = 2.0 * bond->phi - (other != farther.end() ? other->second : bond->phi);
      bonds.front().phi -= phi;
      bonds.push_back({bond->to, rho, phi});
    }
  }
  return constants;
}

// A moved step still changes the forces on a pair's neighbours a little, and a finite difference
// would magnify that. So the force constants come from crystals in which no pair crosses a step.
Host probe_placed(const Crystal &crystal, const Range &range, double step, const Steps &steps,
                  const std::vector<HostPair> &pairs, ForceField &force_field,
                  const Communicator &ranks) {
  WithMovedSteps moved(force_field, steps, Step::near_gap);
  const auto probe = [&](const Crystal &probed) {
    return probe_with_step(probed, range, step, moved.potential(), ranks);
  };
  const auto dilated = [&](double strain) {
    return probe(crystal.with_cell((1.0 + strain) * crystal.cell(), crystal.basis().front()));
  };
  Host host = probe(crystal);
  if (const double strain = clearing_strain(steps, pairs, step * crystal.bond_length());
      strain != 0.0) {
    const Host once = dilated(strain);
    host.force_constants = without_strain(
        once.force_constants, dilated(2.0 * strain).force_constants, strain, range.reach);
    host.fine_stiffness = host.force_constants.stiffness();
    host.roughness = once.roughness;
  }
  host.roughness.steps = steps;
  return host;
}

// A force that ends while it repels can hold a shell at its cut-off: either branch is at rest only
// on the other's side. Returns whether the host is such a state of rest of the `flipped` step.
bool rests_on_other_branch(const Host &host, const Step &step, const Step &flipped,
                           const std::vector<HostPair> &pairs) {
  if (!step.is_moved_within(Step::near_gap) || step.jump[1] >= 0.0) return false;
  const double volume = host.crystal.cell_volume(), tension = host.stress.trace();
  const double other_tension = tension + stress_of_move(flipped, pairs, volume).trace() -
                               stress_of_move(step, pairs, volume).trace();
  Matrix3d constants = clamped_ion_constants(host).topLeftCorner<3, 3>();
  if (host.crystal.is_plane()) constants(2, 2) = 0.0;
  const double shell_at_rest = step.shell * (1.0 - tension / constants.sum());
  return (shell_at_rest < step.radius()) != step.keeps_inner_branch() &&
         std::abs(other_tension) < resting_share * std::abs(tension);
}

}  // namespace

Host probe_among_steps(const Crystal &crystal, const Range &range, double step, Steps steps,
                       ForceField &force_field, const Communicator &ranks) {
  const std::vector<HostPair> pairs =
      steps.list.empty() ? std::vector<HostPair>() : host_pairs(crystal, range.cutoff);
  place_steps(steps, pairs, crystal.sublattices());
  Host host = probe_placed(crystal, range, step, steps, pairs, force_field, ranks);
  for (Step &placed : steps.list) {
    Step flipped = placed;
    flip_step(flipped, pairs);
    if (!rests_on_other_branch(host, placed, flipped, pairs)) continue;
    placed = std::move(flipped);
    return probe_placed(crystal, range, step, steps, pairs, force_field, ranks);
  }
  return host;
}

Matrix3d stress_with_steps(const Host &host) {
  Matrix3d stress = host.stress;
  for (const Step &step : host.roughness.steps.list) {
    stress -= stress_of_move(step, host_pairs(host.crystal, host.range.cutoff),
                             host.crystal.cell_volume());
  }
  return stress;
}

}  // namespace multipole_bc
