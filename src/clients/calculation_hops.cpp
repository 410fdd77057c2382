#include <algorithm>
#include <cmath>

#include "clients/calculation.h"
#include "diagnostics/failure.h"

// The part of Calculation that takes a hop from the user's atoms to the plugin's own crystal.
namespace multipole_bc {
namespace {

// Of the sample's energy: what summing it in another order may change.
constexpr double resummed_energy = 1e-12;
// Of the largest move, or of a bond. An atom that moves less finds its place by itself.
constexpr double least_move_share = 0.25;

// Between places in the user's sample and in the plugin's own crystal.
struct Carrier {
  Crystal sample, own;
  Images images;
  Vector3d drift;  // of the sample's atoms from their sites

  Vector3d to_own(const Vector3d &x) const { return sample.carried_to(own, x - drift); }
  Vector3d to_sample(const Vector3d &x) const { return own.carried_to(sample, x) + drift; }
};

Carrier carrier_of(const Calculation &calculation, const Sample &sample, const Crystal &own) {
  if (const ClampedShell *shell = calculation.shell()) {
    return {shell->model().crystal(), own, sample.images, Vector3d::Zero()};
  }
  const PeriodicCell::Observation seen = calculation.cell()->observe(sample);
  return {seen.recognised.fit.crystal, own, sample.images, seen.drift};
}

std::vector<HopRequest::Target> leading(std::vector<HopRequest::Target> targets,
                                        const Carrier &carrier) {
  const auto length = [&](const HopRequest::Target &atom) {
    return carrier.images.shortest(atom.to - atom.from).norm();
  };
  std::stable_sort(targets.begin(), targets.end(),
                   [&](const auto &a, const auto &b) { return length(a) > length(b); });
  const double least =
      least_move_share * std::min(length(targets.front()), carrier.own.bond_length());
  while (length(targets.back()) < least) targets.pop_back();
  return targets;
}

// Each atom is the periodic image that is nearest to the defect.
std::vector<Move> moves_of(const std::vector<HopRequest::Target> &targets, const Defect &defect,
                           const Carrier &carrier) {
  const Vector3d centre =
      defect.size() > 0 ? carrier.to_sample(own_centre(defect, carrier.own)) : targets.front().from;
  std::vector<Move> moves;
  for (const HopRequest::Target &atom : targets) {
    const Vector3d way = carrier.images.shortest(atom.to - atom.from);
    const Vector3d middle = centre + carrier.images.shortest(atom.from + 0.5 * way - centre);
    moves.push_back(
        {carrier.to_own(middle - 0.5 * way), carrier.to_own(middle + 0.5 * way), atom.type});
  }
  return moves;
}

// `waypoint` is where the user's atoms are.
std::vector<std::int64_t> ids_of_movers(const Waypoint &waypoint, const Carrier &carrier,
                                        const HopRequest &request) {
  std::vector<std::int64_t> ids;
  for (const auto &place : waypoint.movers.colwise())
    ids.push_back(request.id_near(carrier.to_sample(place)));
  return ids;
}

}  // namespace

bool Calculation::is_minimized(Engine &engine) {
  if (!last_) return false;
  const bool is_finished = last_->ending == Ending::Converged && last_->is_complete();
  const double energy = engine.respond().energy;
  return is_finished &&
         std::abs(energy - last_->sample_energy) <= resummed_energy * std::abs(energy);
}

// The last conclusion, solved again if it leaves the saddle too little of the tolerance.
Conclusion Calculation::start_of_hop(Engine &engine, const Resources &resources) {
  if (!last_) {
    throw Failure(Code::hop_has_no_start);
  }
  Conclusion conclusion = *last_;
  const RelaxedCrystal &solved = conclusion.solved.value();
  const bool is_free = conclusion.is_own_crystal || conclusion.constraints.atoms() == 0.0;
  const bool is_at_its_limit = conclusion.growth && conclusion.growth->shortfall != Shortfall::None;
  const bool is_accurate =
      !conclusion.tolerance || is_at_its_limit ||
      solved.result().error.total() <= share_of_minimum * *conclusion.tolerance;
  if (solved.model.defect().size() == 0 || (is_free && is_accurate && conclusion.is_complete()))
    return conclusion;
  Settings settings = settings_;
  settings.placement.centre.reset();
  if (conclusion.tolerance) settings.tolerance = share_of_minimum * *conclusion.tolerance;
  resources.monitor.begin_station("start");
  Grown grown = converge(conclusion.host.medium, seed_from(solved, solved.model.host()),
                         {solved.result().formation_energy, conclusion.host.strain_uncertainty},
                         settings, resources);
  if (grown.growth.shortfall == Shortfall::Interrupted) throw Interruption();
  if (!grown.best) fail_without_crystal(grown.growth);
  adopt(conclusion, std::move(grown), engine);
  if (!conclusion.stability.unstable_modes) judge(conclusion, engine, resources.monitor);
  return conclusion;
}

Conclusion Calculation::conclude_through_saddle(Engine &engine, const HopRequest &request,
                                                const Resources &resources) {
  Conclusion conclusion;
  std::optional<Seed> guess;
  if (shell_) {
    const auto [relaxed, response] = shell_->evaluate(engine);
    conclusion.is_host_relaxed = settings_.host == HostLattice::Relaxed;
    conclusion.host = conclusion.is_host_relaxed ? hosts_.relaxed(relaxed.model.crystal(),
                                                                  shell_->progress().region.centre)
                                                 : shell_->host();
    conclusion.standing.replaced = relaxed.result().formation_energy;
    if (relaxed.model.defect().size() > 0)
      guess = seed_from_state(relaxed.model, relaxed.state, conclusion.host.host());
  } else if (PeriodicCell::Observation seen = cell_.value().observe(engine.sample());
             seen.recognised.defect.size() > 0) {
    conclusion.host = cell_->host_for(seen, hosts_, conclusion.warnings);
    conclusion.is_host_relaxed = cell_->progress().is_host_relaxed;
    guess = cell_->seed_of(std::move(seen));
  }
  if (!guess) {
    throw Failure(Code::perfect_crystal_has_no_saddle);
  }
  auto [hop, start] = hop_through(
      conclusion.host.medium, *guess,
      {settings_, request.limits, conclusion.host.strain_uncertainty, request.wants_frames},
      resources);
  conclusion.sample_energy = engine.respond().energy;
  const std::optional<double> replaced = conclusion.standing.replaced;
  adopt(conclusion, std::move(start), engine);
  conclusion.standing.replaced = replaced;
  conclusion.stability = hop.start.stability;
  conclusion.standing.unstable_modes = conclusion.stability.unstable_modes;
  conclusion.tolerance = hop.tolerance;
  conclusion.hop = {std::move(hop), {}, 0};
  return conclusion;
}

Conclusion Calculation::find_hop(Engine &engine, const HopRequest &request,
                                 GrowthMonitor &monitor) {
  if (standing_) standing_->barrier.reset();
  const Resources resources{force_field_, ranks_, timers_, monitor};
  const bool has_targets = !request.targets.empty();
  Conclusion conclusion = has_targets ? start_of_hop(engine, resources)
                                      : conclude_through_saddle(engine, request, resources);
  const RelaxedCrystal &start = conclusion.solved.value();
  const Carrier carrier = carrier_of(*this, engine.sample(), start.model.crystal());
  if (has_targets) {
    last_ = std::make_shared<const Conclusion>(conclusion);
    const std::vector<HopRequest::Target> targets = leading(request.targets, carrier);
    Hop hop = hop_of_moves(
        start, conclusion.stability, moves_of(targets, start.model.defect(), carrier),
        {settings_, request.limits, conclusion.host.strain_uncertainty, request.wants_frames},
        resources);
    const std::int64_t missing_id = targets[hop.trail.missing_move].id;
    conclusion.hop = {std::move(hop), {}, missing_id};
  }
  const Hop &hop = conclusion.hop.value().hop;
  conclusion.hop->mover_ids =
      ids_of_movers(hop.trail.points[has_targets ? 0 : hop.top], carrier, request);
  conclusion.standing.barrier = hop.barrier_from(hop.start);
  standing_ = conclusion.standing;
  return conclusion;
}

}  // namespace multipole_bc
