#include "host/host.h"

#include <utility>

#include "host/elasticity.h"
#include "host/mismatch.h"
#include "host/moved_steps.h"
#include "host/probes.h"
#include "host/probes_by_steps.h"
#include "host/step_search.h"

namespace multipole_bc {
namespace {

// These are the steps of the finite differences, in bond lengths. The finest step is exact for a
// smooth potential. The coarse steps span many points of a table, and match the strains of a far
// field near its defect.
constexpr double finest_step = 1e-5;
constexpr std::array<double, 3> coarse_steps = {1e-3, 3e-3, 6e-3};
// Below this spread the finest step is kept, since it then agrees better with periodic cells.
constexpr double harmless_spread = 0.01;
// The spread is measured only if the force constants mispredict a coarse move by this fraction. The
// elastic constants may change twenty times as much.
constexpr double suspect_error = 0.05 * harmless_spread;
// A coarse step is trusted if the next larger step changes the elastic constants by less than this
// fraction of the spread. The value was chosen by trial.
constexpr double plateau = 0.25;
// A smaller slope mismatch, in force scales, and a smaller noise of the energy, in energy scales,
// are taken for round-off.
constexpr double harmless_mismatch = 1e-7;
constexpr double harmless_noise = 1e-12;
// The round-off of the positions alone changes an atom's energy by less, in energy scales.
constexpr double harmless_round_off = 2e-15;
// A slope mismatch is real if it is this many standard deviations above that of round-off.
constexpr double significance = 4.0;

// A formula that subtracts large numbers rounds its energies, so their slopes miss the forces.
double harmless_slope(const Mismatch &mismatch, const Host &host) {
  const bool is_slight = mismatch.round_off < harmless_noise * host.energy_scale();
  return std::max(harmless_mismatch * host.force_scale(),
                  is_slight ? significance * mismatch.slope_of_round_off : 0.0);
}

double spread_between(const Host &one, const Host &other) {
  const Matrix6d first = clamped_ion_constants(one), second = clamped_ion_constants(other);
  const double largest = std::max(largest_entry(first), largest_entry(second));
  return largest > 0.0 ? largest_entry(first - second) / largest : 0.0;
}

Host with_constants(Host host, double step, ForceField &force_field, const Communicator &ranks) {
  WithMovedSteps moved(force_field, host.roughness.steps, Step::widest_gap);
  host.force_constants =
      probe_with_step(host.crystal, host.range, step, moved.potential(), ranks).force_constants;
  return host;
}

// Measures the spread. If the potential is rough and a coarse step is trusted, the force constants
// are replaced by those of that step.
Host with_settled_step(Host fine, ForceField &force_field, const Communicator &ranks) {
  WithMovedSteps moved(force_field, fine.roughness.steps, Step::widest_gap);
  if (miss_of_constants(fine, coarse_steps.front(), moved.potential(), ranks) < suspect_error)
    return fine;
  Host coarse = with_constants(fine, coarse_steps.front(), force_field, ranks);
  const double first_spread = spread_between(fine, coarse);
  if (first_spread < harmless_spread) {
    fine.roughness.slight_spread = first_spread;
    return fine;
  }
  Host best = fine;
  best.roughness.spread = best.roughness.spread_left = first_spread;
  for (std::size_t n = 0; n + 1 < coarse_steps.size(); ++n) {
    Host coarser = with_constants(fine, coarse_steps[n + 1], force_field, ranks);
    const double spread = spread_between(fine, coarse), left = spread_between(coarse, coarser);
    if (left < plateau * spread && left < best.roughness.spread_left) {
      best = std::move(coarse);
      best.roughness.step = coarse_steps[n];
      best.roughness.spread = spread;
      best.roughness.spread_left = left;
    }
    coarse = std::move(coarser);
  }
  return best;
}

}  // namespace

Host probe_host(const Crystal &crystal, ForceField &force_field, const Communicator &ranks) {
  Mismatch mismatch = measure_mismatch(crystal.bulk(), {}, force_field, ranks);
  const Range range = measure_range(crystal.bulk(), force_field, ranks);
  const Steps steps = find_steps(crystal, host_pairs(crystal, range.cutoff), force_field, ranks);
  Host host = probe_among_steps(crystal, range, finest_step, steps, force_field, ranks);
  if (!steps.list.empty() && mismatch.slope > harmless_slope(mismatch, host)) {
    mismatch = measure_mismatch(crystal.bulk(), steps.list, force_field, ranks);
  }
  const auto above = [](double value, double harmless) { return value > harmless ? value : 0.0; };
  Roughness &roughness = host.roughness;
  roughness.slope_mismatch =
      above(std::max(mismatch.slope, roughness.slope_mismatch), harmless_slope(mismatch, host));
  roughness.site_noise = above(mismatch.numbering, harmless_noise * host.energy_scale());
  roughness.site_round_off = above(mismatch.round_off, harmless_round_off * host.energy_scale());
  return with_settled_step(std::move(host), force_field, ranks);
}

Host probe_again(const Host &like, const Crystal &crystal, ForceField &force_field,
                 const Communicator &ranks) {
  const std::vector<HostPair> pairs = host_pairs(crystal, like.range.cutoff);
  Steps steps = like.roughness.steps;
  if (!steps.cover(pairs, like.range.cutoff))
    steps = find_steps(crystal, pairs, force_field, ranks);
  Host host = probe_among_steps(crystal, like.range, finest_step, steps, force_field, ranks);
  steps = std::exchange(host.roughness, like.roughness).steps;
  host.roughness.steps = std::move(steps);
  if (like.roughness.step == 0.0) return host;
  return with_constants(std::move(host), like.roughness.step, force_field, ranks);
}

}  // namespace multipole_bc
