#include "properties/hop/coarse_path.h"

#include <algorithm>
#include <optional>

#include "diagnostics/failure.h"
#include "properties/hop/moves.h"
#include "solvers/path.h"
#include "tasks/core_ball.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial, on the hops of the tests.

// Atoms that would collide swerve by this many bond lengths, which is enough to pass each other.
constexpr double swerve_move = 0.35;
// The atoms are put at this fraction of the way to their targets. They go a little beyond, since
// the targets themselves may be a symmetric saddle.
constexpr double overshoot = 1.02;
// The other atoms have given way once the force on them is this fraction of the force on the moving
// atoms.
constexpr double given_way = 0.7;
// The hop's symmetry is read at this fraction of the way. Halfway, a hop often has more symmetry
// than along the rest of its path.
constexpr double general_fraction = 0.37;
// An atom counts as moving if it goes at least this fraction of the longest move. The other atoms
// only give way.
constexpr double mover_share = 0.3;
// An unstable mode is stored by its forces above this fraction of the largest force. The smaller
// forces hardly change its direction.
constexpr double least_uphill_share = 2e-3;
// No lattice has a row along this direction.
const Vector3d slant(1.0, 1.0 / pi, 1.0 / (pi * pi));

// Adds the plan's layers to the region. Throws Failure if the ball would exceed `maxatoms` or the
// memory.
FreeRegion widened(FreeRegion region, const DefectKind &kind, const CoarsePathPlan &plan,
                   const Communicator &ranks) {
  const double extent = region.radius;
  region.radius += plan.layers * kind.host().crystal.spacing();
  const double atoms = atoms_of_crystal(kind, region.radius);
  if (atoms > plan.max_atoms.value_or(Settings::default_max_atoms) ||
      !check_memory(kind, region.radius, ranks).passes()) {
    throw Failure(Code::hop_too_wide, {{"extent", Value::length(extent)},
                                       {"atoms", Value::count(atoms)},
                                       {"maxatoms", Value::count(maxatoms_for(atoms))}});
  }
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

// Picks the atoms that are nearest to `places` at `start`. Returns the column of each among this
// rank's atoms, or nothing where another rank counts the atom.
std::vector<std::optional<Index>> atoms_nearest(const DefectLandscape &landscape,
                                                const std::vector<Vector3d> &places,
                                                const VectorXd &start) {
  std::vector<std::optional<Index>> columns(places.size());
  for (std::size_t n = 0; n < places.size(); ++n) {
    const VectorXd marks = landscape.force_from({{places[n]}, {Vector3d::Ones()}}, start);
    if (Index entry = 0; marks.size() > 0 && marks.maxCoeff(&entry) > 0.0) columns[n] = entry / 3;
  }
  return columns;
}

// Returns where the atoms from atoms_nearest() are at `position`, on all ranks.
Matrix3Xd positions_of_atoms(const DefectLandscape &landscape,
                             const std::vector<std::optional<Index>> &columns,
                             const VectorXd &position) {
  const Matrix3Xd atoms = landscape.atoms_at(position);
  Matrix3Xd found = Matrix3Xd::Zero(3, static_cast<Index>(columns.size()));
  for (Index n = 0; n < found.cols(); ++n) {
    if (const std::optional<Index> column = columns[n]) found.col(n) = atoms.col(*column);
  }
  landscape.model().ranks().sum_each(found);
  return found;
}

std::vector<Vector3d> places_of_movers(const DefectLandscape &landscape, const Path &path) {
  const VectorXd &start = path.front().position;
  VectorXd reach = landscape.as_force(VectorXd::Zero(start.size()));
  for (const Node &node : path)
    reach = reach.cwiseMax(landscape.as_force(node.position - start).cwiseAbs());
  std::vector<Vector3d> places = landscape.largest_of(reach, start, mover_share).places;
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
  const std::vector<Vector3d> movers = places_of_movers(landscape, path);
  const std::vector<std::optional<Index>> columns = atoms_nearest(landscape, movers, start);
  const State first = landscape.state_at(start);
  for (const Vector3d &place : movers)
    draft.coarse.mover_types.push_back(type_near(place, model, first));
  for (std::size_t n = 0; n < path.size(); ++n) {
    const Node &node = path[n];
    Waypoint point{0.0,       node.energy - path.front().energy,
                   node.kind, positions_of_atoms(landscape, columns, node.position),
                   {},        {},
                   {}};
    if (n > 0) {
      point.distance = draft.coarse.points.back().distance +
                       landscape.length(node.position - path[n - 1].position);
    }
    if (point.is_saddle() || n == 0 || n + 1 == path.size()) {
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

CoarsePath with_frames(PathDraft draft, CoreBall &ball) {
  for (std::size_t n = 0; n < draft.states.size(); ++n) {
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
                         const std::vector<Move> &moves, const CoarsePathPlan &plan,
                         const Resources &resources) {
  const ReferenceCrystal &crystal = kind->crystal();
  CoreBall ball(
      kind, widened(region_of_moves(start.defect, crystal, moves), *kind, plan, resources.ranks),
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
  // The other atoms relax before the moving atoms are released, or they would throw the moving
  // atoms back.
  const VectorXd target = landscape.position_of(ends.at(overshoot));
  const Node last = descend_from(landscape,
                                 DragPlanes(landscape, first.position, target, tolerance)
                                     .relax_in_plane(target, given_way)
                                     .node.position,
                                 tolerance, {&first});
  PathPlan search = path_plan(ball, plan);
  if (collides && !is_same_state(landscape, first.position, last.position))
    search.swerve = swerve_of(landscape, last.position - first.position);
  const Path path = path_between(landscape, first, last, search);

  PathDraft draft = draft_of(landscape, path, plan);
  CoarsePath &coarse = draft.coarse;
  coarse.falls_back = is_same_state(landscape, first.position, last.position);
  coarse.is_stuck = !is_same_state(landscape, path.back().position, last.position);
  coarse.rise = last.energy - first.energy;
  const Matrix3Xd reached = positions_of_atoms(
      landscape, atoms_nearest(landscape, ends.places, first.position), path.back().position);
  for (std::size_t n = 0; n < moves.size(); ++n) {
    const double miss = (reached.col(static_cast<Index>(n)) - moves[n].to).norm();
    if (miss <= coarse.miss) continue;
    coarse.miss = miss;
    coarse.farthest_move = n;
  }
  return with_frames(std::move(draft), ball);
}

CoarsePath path_over_saddle(const std::shared_ptr<const DefectKind> &kind, const Seed &guess,
                            const CoarsePathPlan &plan, const Resources &resources) {
  const ReferenceCrystal &crystal = kind->crystal();
  const Vector3d centre = own_centre(guess.defect, crystal);
  CoreBall ball(
      kind, widened({centre, guess.defect.extent(crystal, centre)}, *kind, plan, resources.ranks),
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
  return with_frames(draft_of(landscape, path, plan), ball);
}

}  // namespace multipole_bc
