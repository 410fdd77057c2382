#include "properties/hop/hop_finder.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "diagnostics/failure.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// A coarse path cannot tell which of two saddles is higher if they differ by less than this
// fraction of the energy scale, so both saddles are solved. The difference is about 3e-3 eV in a
// metal, which is a few times the error of the path.
constexpr double rival_height = 5e-5;
// The ball of a coarse path reaches this many atomic spacings beyond the path. The first width is
// enough for most cores, and a search that finds no saddle tries only the first two. The widths
// were chosen by trial.
constexpr std::array<double, 3> path_layers = {3.0, 7.0, 11.0};
// A coarse path that misses the barrier by more than this share gets a wider ball. This is the
// accuracy that the manual gives for the energies along the path.
constexpr double widest_barrier_miss = 0.02;
// A saddle gets at least this share of the tolerance, whatever its minima have taken. With less, a
// minimum at its limit would make the saddle's crystal huge.
constexpr double least_share_of_saddle = 0.3;
// An atom of a solved core and an atom of the path are the same if they are within this many bond
// lengths. The same limit decides whether a core counts as unchanged.
constexpr double same_atom = same_core_shift;
// A radius that the user gave is raised, if need be, to this many bond lengths beyond a point's
// defect. The value is a round choice that keeps the defect's neighbours free.
constexpr double least_bonds_beyond_point = 2.0;

StationaryPoint stationary_point_of(const SolvedDefect &solved, Growth growth) {
  const bool is_cut_short = growth.shortfall == Shortfall::OutOfSteps;
  return {solved.model().defect(),
          seed_from(*solved.crystal, solved.model().kind()).core,
          solved.result(),
          solved.stability,
          std::move(growth),
          !is_cut_short && !has_force_left(solved.model(), solved.result().error)};
}

// Returns the point's image under a symmetry operation. Only the quantities that a hop reports are
// rotated.
StationaryPoint image_of(StationaryPoint point, const Operation &operation) {
  point.defect = image_of(point.defect, operation);
  for (Vector3d &x : point.core.positions) x = operation(x);
  for (Matrix3d *tensor : {&point.result.multipoles.dipole, &point.result.relaxation_volume}) {
    *tensor = operation.rotation * *tensor * operation.rotation.transpose();
  }
  point.growth.stages.clear();
  return point;
}

// Gives the moving atoms of a waypoint the more exact places that they have in the solved point.
void put_movers_on(const StationaryPoint &solved, Waypoint &waypoint, double bond_length) {
  for (auto place : waypoint.movers.colwise()) {
    for (const Vector3d &x : solved.core.positions) {
      if ((x - place).norm() < same_atom * bond_length) place = x;
    }
  }
}

void reverse(CoarsePath &path) {
  std::vector<Waypoint> &points = path.points;
  std::reverse(points.begin(), points.end());
  const double length = points.front().distance, base = points.front().energy;
  for (Waypoint &point : points) {
    point.distance = length - point.distance;
    point.energy -= base;
  }
}

// Repeats the search on wider balls, or without symmetry, until the saddle is a transition state
// that the path agrees with.
class HopFinder {
 public:
  using FindPath = std::function<CoarsePath(const CoarsePathPlan &)>;

  // Each point of the hop is solved as a copy of `pattern`, with a seed of its own.
  HopFinder(Problem pattern, const HopRequest &request, const Resources &resources)
      : pattern_(std::move(pattern)),
        host_(pattern_.host.host()),
        settings_(pattern_.settings),
        request_(request),
        resources_(resources) {
    pattern_.placement.centre.reset();  // Each point has a centre of its own.
  }

  void start_from(const SolvedDefect &start) {
    hop_.solved = start;
    hop_.start = stationary_point_of(start, start.growth.value_or(Growth{}));
    hop_.tolerance = settings_.tolerance_at(start.result().formation_energy);
    is_start_given_ = true;
  }

  // Returns false if there is no saddle. The hop's path then says why.
  bool find(const FindPath &find_path) {
    CoarsePathPlan plan{path_layers.front(), request_.limits, settings_.max_atoms, false,
                        request_.wants_frames};
    std::size_t widenings = 0;
    // The last hop with an unstable mode is the result if nothing better is found.
    std::optional<Hop> last;
    for (;;) {
      hop_.path = find_path(plan);
      const bool is_found = !hop_.path.points.empty();
      const int modes = is_found ? solve_points() : 0;
      if (modes > 0) last = hop_;
      // If the start is itself a saddle, no way down from the ridge leads back to it.
      const bool is_on_ridge =
          modes > 1 && (!is_start_given_ || hop_.start.stability.unstable_modes.value_or(0) == 0);
      if (is_on_ridge && !plan.leaves_ridges) {
        plan.leaves_ridges = true;
        hop_.ridge_modes = modes;
      } else if ((modes == 0 || is_on_ridge || misses_barrier()) &&
                 may_widen(++widenings, is_found)) {
        plan.layers = path_layers.at(widenings);
      } else {
        break;
      }
    }
    if (!last) return false;
    hop_ = std::move(*last);
    scale_path();
    return true;
  }

  Hop take_hop() { return std::move(hop_); }

 private:
  bool may_widen(std::size_t widenings, bool is_found) const {
    if (widenings >= path_layers.size() - (is_found ? 0 : 1)) return false;
    // A hop may reach as far from its centre as the layers reach beyond the hop.
    const double radius = 2.0 * path_layers.at(widenings) * host_.crystal.spacing();
    return atoms_of_crystal(*pattern_.host.kind, radius) <
           settings_.max_atoms.value_or(Settings::default_max_atoms);
  }

  bool misses_barrier() const {
    const auto [height, error] = hop_.barrier();
    return std::abs(hop_.path.points[hop_.top].energy - height) >
           widest_barrier_miss * std::abs(height) + error;
  }

  SolvedDefect solve_point(const char *name, const Seed &seed, double share_of_tolerance,
                           StabilityMode stability, std::optional<Climb> climb = {}) const {
    Problem problem = pattern_;
    problem.seed = seed;
    problem.energy_guess = hop_.start.result.formation_energy;
    problem.stability = stability;
    problem.climb = std::move(climb);
    if (hop_.tolerance) problem.tolerance = share_of_tolerance * *hop_.tolerance;
    // The user's radius was meant for the start, and a saddle may be wider.
    if (auto &radius = problem.placement.radius) {
      const ReferenceCrystal &crystal = pattern_.host.kind->crystal();
      radius = std::max(*radius, seed.defect.extent(crystal, own_centre(seed.defect, crystal)) +
                                     least_bonds_beyond_point * crystal.bond_length());
    }
    note_point_of_hop(name, resources_);
    SolvedDefect solved = solve_without_diagnostics(std::move(problem), resources_);
    if (solved.is_interrupted() || solved.stability.is_interrupted) throw Interruption();
    return solved;
  }

  // A minimum never escapes, since that would leave the path.
  SolvedDefect solve_minimum(const char *name, const Seed &seed) const {
    const bool is_ignored = settings_.stability == StabilityMode::Ignore;
    return solve_point(name, seed, share_of_minimum,
                       is_ignored ? StabilityMode::Ignore : StabilityMode::Check);
  }

  void solve_minima() {
    const Seed &first = hop_.path.points.front().seed.value(),
               &last = hop_.path.points.back().seed.value();
    if (!is_start_given_) {
      hop_.tolerance = settings_.tolerance_at(0.0);
      hop_.solved = solve_minimum("minimum", first);
      hop_.start = stationary_point_of(hop_.solved, hop_.solved.growth.value());
      hop_.tolerance = hop_.solved.tolerance;
    }
    if (const std::optional<Operation> operation =
            operation_between(first, last, *pattern_.host.kind)) {
      hop_.end = image_of(hop_.start, *operation);
      return;
    }
    SolvedDefect other = solve_minimum(is_start_given_ ? "end" : "other minimum", last);
    hop_.end = stationary_point_of(other, other.growth.value());
    if (is_start_given_ || hop_.end.result.formation_energy >= hop_.start.result.formation_energy) {
      return;
    }
    std::swap(hop_.start, hop_.end);
    hop_.solved = std::move(other);
    reverse(hop_.path);
  }

  // Solves the minima and the saddles that may be the highest. Returns the number of unstable modes
  // of the highest saddle.
  int solve_points() {
    solve_minima();
    const std::vector<Waypoint> &points = hop_.path.points;
    double highest = points.front().energy;
    for (const Waypoint &point : points) {
      if (point.is_saddle()) highest = std::max(highest, point.energy);
    }
    const double taken = std::max(hop_.start.result.error.total(), hop_.end.result.error.total());
    const double share =
        std::max(1.0 - taken / hop_.tolerance.value_or(1.0), least_share_of_saddle);
    std::vector<const Seed *> tried;
    std::optional<SolvedDefect> best;
    for (std::size_t n = 0; n < points.size(); ++n) {
      const Waypoint &point = points[n];
      if (!point.is_saddle() || point.energy < highest - rival_height * host_.energy_scale()) {
        continue;
      }
      const auto is_equivalent = [&](const Seed *other) {
        return operation_between(*other, point.seed.value(), *pattern_.host.kind).has_value();
      };
      if (std::any_of(tried.begin(), tried.end(), is_equivalent)) continue;
      tried.push_back(&point.seed.value());
      SolvedDefect rival = solve_point("saddle", *point.seed, share, StabilityMode::Ignore,
                                       Climb{point.uphill, request_.limits});
      if (best && rival.result().formation_energy <= best->result().formation_energy) continue;
      best = std::move(rival);
      hop_.top = n;
    }
    SolvedDefect &saddle = best.value();
    saddle.stability = count_unstable_modes(*saddle.crystal, resources_);
    hop_.saddle = stationary_point_of(saddle, saddle.growth.value());
    return saddle.stability.unstable_modes.value();
  }

  // Scales the energies on each side of the saddle, so that they end at those of the solved points.
  void scale_path() {
    std::vector<Waypoint> &points = hop_.path.points;
    const double top = points[hop_.top].energy, last = points.back().energy;
    const double forward = hop_.barrier().height, backward = hop_.reverse_barrier().height;
    for (std::size_t n = 0; n < points.size(); ++n) {
      const double depth = top - points[n].energy;
      points[n].energy =
          forward - depth * (n <= hop_.top ? forward / top : backward / (top - last));
    }
    points.front().energy = 0.0;
    // Another saddle may have looked higher on the coarse path, and turned out to be lower.
    for (Waypoint &point : points) point.energy = std::min(point.energy, forward);
    const double bond = host_.crystal.bond_length();
    put_movers_on(hop_.start, points.front(), bond);
    put_movers_on(hop_.saddle, points[hop_.top], bond);
    put_movers_on(hop_.end, points.back(), bond);
  }

  Problem pattern_;
  const Host &host_;
  const Settings &settings_;
  const HopRequest &request_;
  const Resources &resources_;
  bool is_start_given_ = false;
  Hop hop_;
};

[[noreturn]] void fail_without_barrier(const Hop &hop, const Host &host) {
  const CoarsePath &path = hop.path;
  if (const int modes = hop.start.stability.unstable_modes.value_or(0); modes > 0) {
    throw Failure(Code::start_is_saddle, {{"modes", Value::count(modes)}});
  }
  if (!path.points.empty()) throw Failure(Code::top_is_flat);
  if (path.leaves_start) throw Failure(Code::start_slides_away);
  if (path.falls_back) throw Failure(Code::targets_fall_back);
  if (path.is_stuck) throw Failure(Code::no_saddle_found);
  throw Failure(Code::energy_has_no_top,
                {{"rises", Value::flag(path.rise > host.noticeable_energy())},
                 {"energy", Value::energy(std::abs(path.rise))}});
}

}  // namespace

void note_point_of_hop(const char *name, const Resources &resources) {
  resources.monitor.note(Diagnostic(Code::solving_point_of_hop, {{"point", Value::text(name)}}));
}

Hop hop_of_moves(const SolvedDefect &start, const std::vector<Move> &moves,
                 const HopRequest &request, const Resources &resources) {
  const Seed seed = seed_from(*start.crystal, *start.host.kind);
  HopFinder finder({start.host, start.settings, start.user_lattice}, request, resources);
  finder.start_from(start);
  const bool is_found = finder.find([&](const CoarsePathPlan &plan) {
    return path_of_moves(start.host.kind, seed, moves, plan, resources);
  });
  if (!is_found) fail_without_barrier(finder.take_hop(), start.host.host());
  return finder.take_hop();
}

Hop hop_over_saddle(const Problem &near_saddle, const HopRequest &request,
                    const Resources &resources) {
  HopFinder finder({near_saddle.host, near_saddle.settings, near_saddle.user_lattice}, request,
                   resources);
  const bool is_found = finder.find([&](const CoarsePathPlan &plan) {
    return path_over_saddle(near_saddle.host.kind, near_saddle.seed.value(), plan, resources);
  });
  if (!is_found) throw Failure(Code::not_near_saddle);
  return finder.take_hop();
}

}  // namespace multipole_bc
