#include "properties/hop/coarse_path.h"

#include <algorithm>
#include <optional>

#include "diagnostics/failure.h"
#include "properties/hop/arrival.h"
#include "tasks/core_ball.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial, on the hops of the tests.

// Atoms that would collide swerve by this many bond lengths, which is enough to pass each other.
constexpr double swerve_move = 0.35;
// The hop's symmetry is read at this fraction of the way. Halfway, a hop often has more symmetry
// than along the rest of its path.
constexpr double general_fraction = 0.37;
// An unstable mode is stored by its forces above this fraction of the largest force. The smaller
// forces hardly change its direction.
constexpr double least_uphill_share = 2e-3;
// No lattice has a row along this direction.
const Vector3d slant(1.0, 1.0 / pi, 1.0 / (pi * pi));

// Adds the plan's layers to the region, and tells the monitor of the search. Throws Failure if the
// ball would exceed `maxatoms` or the memory.
FreeRegion widened(FreeRegion region, const DefectKind &kind, const CoarsePathPlan &plan,
                   const Resources &resources) {
  if (resources.monitor.is_interrupted()) throw Interruption();
  const double extent = region.radius;
  region.radius += plan.layers * kind.host().crystal.spacing();
  const double atoms = atoms_of_crystal(kind, region.radius);
  if (atoms > plan.max_atoms.value_or(Settings::default_max_atoms) ||
      !check_memory(kind, region.radius, resources.ranks).passes()) {
    throw Failure(Code::hop_too_wide, {{"extent", Value::length(extent)},
                                       {"atoms", Value::count(atoms)},
                                       {"maxatoms", Value::count(maxatoms_for(atoms))}});
  }
  resources.monitor.note(
      Diagnostic(Code::seeking_path, {{"radius", Value::length(region.radius)},
                                      {"has_no_symmetry", Value::flag(plan.leaves_ridges)}}));
  return region;
}

PathPlan path_plan(const CoreBall &ball, const CoarsePathPlan &plan) {
  PathPlan path{ball.force_tolerance(),
                ball.empty_model().host().noticeable_energy(),
                plan.limits.steps,
                plan.limits.evaluations,
                {},
                {}};
  if (plan.leaves_ridges) {
    path.trial_force = [&ball](const VectorXd &position, int number) {
      return ball.patternless_force(position, number);
    };
  }
  return path;
}

// Returns a sideways step. Each moving atom keeps to its own right, so that two atoms pass each
// other.
VectorXd swerve_of(Landscape &landscape, const VectorXd &way) {
  VectorXd force = landscape.as_force(way);
  for (Index n = 0; n < force.size(); n += 3) {
    force.segment<3>(n) = Vector3d(force.segment<3>(n)).cross(slant);
  }
  return landscape.step_along(force, swerve_move * landscape.scales().bond_length);
}

// Returns where the atoms are at the start that move most, on the whole path or in one of its
// steps. `minima` are the numbers of the nodes at which the steps begin and end.
std::vector<Vector3d> places_of_movers(const DefectLandscape &landscape, const Path &path,
                                       const std::vector<std::size_t> &minima) {
  const VectorXd &start = path.front().position;
  VectorXd shares = landscape.as_force(VectorXd::Zero(start.size()));
  const auto add_movers = [&](std::size_t first, std::size_t last) {
    VectorXd reach = VectorXd::Zero(shares.size());
    for (std::size_t n = first; n <= last; ++n)
      reach =
          reach.cwiseMax(landscape.as_force(path[n].position - path[first].position).cwiseAbs());
    const VectorXd lengths = reach.reshaped(3, reach.size() / 3).colwise().norm();
    const double longest = landscape.ranks().max(largest_entry(lengths));
    for (Index n = 0; n < lengths.size(); ++n)
      shares[3 * n] = std::max(shares[3 * n], lengths[n] / longest);
  };
  add_movers(0, path.size() - 1);
  for (std::size_t n = 1; n < minima.size(); ++n) add_movers(minima[n - 1], minima[n]);
  std::vector<Vector3d> places = landscape.largest_of(shares, start, mover_share).places;
  // The order must not depend on the number of ranks.
  std::sort(places.begin(), places.end(),
            [&](const Vector3d &a, const Vector3d &b) { return slant.dot(a - b) < 0.0; });
  return places;
}

// A path whose frames are still bare states. The frames can be evaluated only after the ball has
// released the force field, which holds one cluster at a time.
struct PathDraft {
  CoarsePath coarse;
  std::vector<State> states;
};

PathDraft draft_of(DefectLandscape &landscape, const Path &path, const CoarsePathPlan &plan) {
  PathDraft draft;
  if (std::none_of(path.begin(), path.end(),
                   [](const Node &node) { return node.kind == Node::Kind::Saddle; })) {
    return draft;
  }
  const Model &model = landscape.model();
  const VectorXd &start = path.front().position;
  std::vector<std::size_t> minima = minima_between_tops(path, false);
  minima.insert(minima.begin(), 0);
  minima.push_back(path.size() - 1);
  const std::vector<Vector3d> movers = places_of_movers(landscape, path, minima);
  const TrackedAtoms tracked(landscape, movers, start);
  const State first = landscape.state_at(start);
  for (const Vector3d &place : movers)
    draft.coarse.mover_types.push_back(type_near(place, model, first));
  for (std::size_t n = 0; n < path.size(); ++n) {
    const Node &node = path[n];
    Waypoint point{
        0.0, node.energy - path.front().energy, node.kind, tracked.at(node.position), {}, {}, {}};
    if (n > 0) {
      point.distance = draft.coarse.points.back().distance +
                       landscape.length(node.position - path[n - 1].position);
    }
    if (point.is_saddle() || std::binary_search(minima.begin(), minima.end(), n)) {
      complete_symmetry(point.seed.emplace(seed_from_state(model, landscape.state_at(node.position),
                                                           model.kind())),
                        model.kind());
    }
    if (point.is_saddle())
      point.uphill = landscape.largest_of(node.uphill, node.position, least_uphill_share);
    if (plan.wants_frames) draft.states.push_back(landscape.state_at(node.position));
    draft.coarse.points.push_back(std::move(point));
  }
  return draft;
}

CoarsePath with_frames(PathDraft draft, CoreBall &ball, GrowthMonitor &monitor) {
  for (std::size_t n = 0; n < draft.states.size(); ++n) {
    monitor.go_on_with(Phase::Path);
    if (monitor.is_interrupted()) throw Interruption();
    draft.coarse.points[n].frame =
        std::make_shared<const RelaxedCrystal>(ball.frame_of(std::move(draft.states[n])));
  }
  return std::move(draft.coarse);
}

PointGroup symmetry_of_way(const Model &empty, const Ends &ends) {
  const State state = ends.at(general_fraction);
  const Model model = empty.with(ends.defect.with_extras_at(state.extras));
  const Domain &domain = model.domain();
  Field u = domain.free.taken_from(domain.coupled, state.u);
  clear_vacant_sites(ends.defect, domain.free, u);
  return symmetry_of(u, domain.free, model.symmetry());
}

// The start is projected onto the seed's symmetry, since the far field's small errors would
// otherwise hide the symmetry of the hop.
State symmetric_warm_start(const Model &model, const Seed &seed) {
  State state = warm_start(model, seed).state;
  const PointGroup group = subgroup(model.symmetry(), seed.symmetry);
  Symmetriser(group, model.domain().coupled).apply(state.u);
  const Matrix3Xd places = seed.defect.extra_positions();
  state.extras = places + symmetrised(state.extras - places, group);
  return state;
}

}  // namespace

CoarsePath path_of_moves(const std::shared_ptr<const DefectKind> &kind, const Seed &start,
                         const std::vector<Move> &all_moves, const CoarsePathPlan &plan,
                         const Resources &resources) {
  const auto lesser = std::find_if(all_moves.begin(), all_moves.end(),
                                   [](const Move &move) { return move.gives_way; });
  const std::vector<Move> moves(all_moves.begin(), lesser);
  const ReferenceCrystal &crystal = kind->crystal();
  CoreBall ball(kind,
                widened(region_of_moves(start.defect, crystal, moves), *kind, plan, resources),
                Phase::Path, resources);
  const Model before = ball.empty_model().with(start.defect);
  const Ends ends = ends_of(before, symmetric_warm_start(before, start), moves);
  const bool collides = has_collision(start.defect, crystal, moves);
  DefectLandscape &landscape =
      ball.occupy(ends.defect.with_extras_at(ends.at(0.5).extras),
                  collides || plan.leaves_ridges ? PointGroup{} : symmetry_of_way(before, ends));
  const double tolerance = ball.force_tolerance();

  const VectorXd given = landscape.position_of(ends.start);
  const Node first = descend_from(landscape, given, tolerance);
  if (landscape.largest_move(first.position - given) > same_core_shift * crystal.bond_length()) {
    CoarsePath none;
    none.leaves_start = true;
    return none;
  }
  landscape.anchor_energy();
  const Arrival arrival(landscape, ends, moves, {lesser, all_moves.end()}, first.position);
  const Node last = arrival.minimum_near(first, tolerance);
  PathPlan search = path_plan(ball, plan);
  search.begin_string = [&](int number) {
    resources.monitor.note(Diagnostic(Code::relaxing_string, {{"count", Value::count(number)}}));
  };
  if (collides && !is_same_state(landscape, first.position, last.position))
    search.swerve = swerve_of(landscape, last.position - first.position);
  Path path = path_between(landscape, first, last, search);
  const bool has_arrived = arrival.cut_at_best_minimum(path, last);

  PathDraft draft = draft_of(landscape, path, plan);
  CoarsePath &coarse = draft.coarse;
  coarse.falls_back = is_same_state(landscape, first.position, last.position);
  coarse.is_stuck = !has_arrived;
  coarse.rise = last.energy - first.energy;
  const Arrival::Fit fit = arrival.fit_of(path.back().position);
  coarse.miss = fit.miss;
  coarse.farthest_move = fit.farthest_move;
  return with_frames(std::move(draft), ball, resources.monitor);
}

CoarsePath path_over_saddle(const std::shared_ptr<const DefectKind> &kind, const Seed &guess,
                            const CoarsePathPlan &plan, const Resources &resources) {
  const ReferenceCrystal &crystal = kind->crystal();
  const Vector3d centre = own_centre(guess.defect, crystal);
  CoreBall ball(kind,
                widened({centre, guess.defect.extent(crystal, centre)}, *kind, plan, resources),
                Phase::Path, resources);
  DefectLandscape &landscape = ball.occupy(guess.defect);
  VectorXd position = landscape.position_as_it_is(symmetric_warm_start(landscape.model(), guess));
  Spectrum spectrum = ball.spectrum_at(position);
  if (spectrum.unstable() == 0) {
    // A small periodic cell can turn a saddle into a minimum. The atoms then relax to the saddle
    // here, since their symmetry holds them on it.
    position = descend_from(landscape, position, ball.force_tolerance()).position;
    spectrum = ball.spectrum_at(position);
  }
  if (spectrum.unstable() == 0) return {};
  landscape.anchor_energy();
  const Path path =
      path_through(landscape, position, spectrum.modes.front().force, path_plan(ball, plan));
  return with_frames(draft_of(landscape, path, plan), ball, resources.monitor);
}

}  // namespace multipole_bc
