#include "properties/hop/solved_path.h"

#include <algorithm>
#include <limits>

#include "properties/hop/steps.h"

namespace multipole_bc {
namespace {

// A saddle gets at least this share of the tolerance, whatever its minima have taken. With less, a
// minimum at its limit would make the saddle's crystal huge.
constexpr double least_share_of_saddle = 0.3;
// A radius that the user gave is raised, if need be, to this many bond lengths beyond a point's
// defect. The value is a round choice that keeps the defect's neighbours free.
constexpr double least_bonds_beyond_point = 2.0;

StationaryPoint stationary_point_of(const SolvedDefect &solved, Growth growth) {
  const bool is_cut_short = growth.shortfall == Shortfall::OutOfSteps;
  StationaryPoint point{solved.model().defect(),
                        seed_from(*solved.crystal, solved.model().kind()).core,
                        solved.result(),
                        solved.stability,
                        std::move(growth),
                        !is_cut_short && !has_force_left(solved.model(), solved.result().error)};
  if (solved.settings.wants_vibrations || solved.settings.wants_polarizability) {
    point.solved = std::make_shared<const SolvedDefect>(solved);
  }
  return point;
}

// Returns the point's image under a symmetry operation. Only the quantities that a hop reports are
// rotated.
StationaryPoint image_of(StationaryPoint point, const Operation &operation) {
  point.defect = image_of(point.defect, operation);
  for (Vector3d &x : point.core.positions) x = operation(x);
  for (Matrix3d *tensor : {&point.result.multipoles.dipole, &point.result.relaxation_volume}) {
    *tensor = operation.rotation * *tensor * operation.rotation.transpose();
  }
  point.rotation = operation.rotation * point.rotation;
  point.growth.stages.clear();
  return point;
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

class PathSolver {
 public:
  PathSolver(CoarsePath path, const Problem &pattern, const HopRequest &request,
             const Resources &resources)
      : pattern_(pattern), request_(request), resources_(resources) {
    hop_.path = std::move(path);
    hop_.strain_uncertainty = pattern.host.strain_uncertainty;
  }

  Hop run(const SolvedDefect *start) {
    solve_ends(start);
    for (const std::size_t n : minima_between_tops(points(), false)) add_minimum(n);
    solve_saddles();
    if (hop_.saddle.stability.unstable_modes > 0) divide_into_steps(hop_, std::move(solved_));
    return std::move(hop_);
  }

 private:
  const std::vector<Waypoint> &points() const { return hop_.path.points; }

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
    const bool is_ignored = pattern_.settings.stability == StabilityMode::Ignore;
    return solve_point(name, seed, share_of_minimum,
                       is_ignored ? StabilityMode::Ignore : StabilityMode::Check);
  }

  // Returns the image of a solved point, if a symmetry of the host turns that point into point n.
  std::optional<StationaryPoint> image_at(std::size_t n) const {
    for (const auto &[number, point] : solved_) {
      if (points()[number].kind != points()[n].kind) continue;
      if (const std::optional<Operation> operation = operation_between(
              points()[number].seed.value(), points()[n].seed.value(), *pattern_.host.kind))
        return image_of(point, *operation);
    }
    return std::nullopt;
  }

  void solve_ends(const SolvedDefect *start) {
    const std::size_t last = points().size() - 1;
    if (start != nullptr) {
      hop_.solved = *start;
    } else {
      hop_.tolerance = pattern_.settings.tolerance_at(0.0);
      hop_.solved = solve_minimum("minimum", points().front().seed.value());
    }
    hop_.start = stationary_point_of(hop_.solved, hop_.solved.growth.value_or(Growth{}));
    hop_.tolerance = pattern_.settings.tolerance_at(hop_.start.result.formation_energy);
    // A given start has shifted from the user's atoms, which says nothing about the path.
    if (start != nullptr) hop_.start.growth.core_shift = 0.0;
    solved_ = {{0, hop_.start}};
    if (std::optional<StationaryPoint> image = image_at(last)) {
      hop_.end = std::move(*image);
    } else {
      SolvedDefect other =
          solve_minimum(start != nullptr ? "end" : "other minimum", points().back().seed.value());
      hop_.end = stationary_point_of(other, other.growth.value());
      if (start == nullptr &&
          hop_.end.result.formation_energy < hop_.start.result.formation_energy) {
        std::swap(hop_.start, hop_.end);
        hop_.solved = std::move(other);
        reverse(hop_.path);
      }
    }
    solved_ = {{0, hop_.start}, {last, hop_.end}};
  }

  // A point that the infinite crystal does not have slides off to another state.
  bool has_strayed(const StationaryPoint &point) const {
    return point.growth.core_shift > same_core_shift * pattern_.host.host().crystal.bond_length();
  }

  void add_minimum(std::size_t n) {
    std::optional<StationaryPoint> point = image_at(n);
    if (!point) {
      const SolvedDefect solved = solve_minimum("minimum on the way", points()[n].seed.value());
      point = stationary_point_of(solved, solved.growth.value());
    }
    if (!has_strayed(*point)) solved_.emplace(n, std::move(*point));
  }

  StationaryPoint saddle_at(std::size_t n, double share_of_tolerance) const {
    if (std::optional<StationaryPoint> image = image_at(n)) return std::move(*image);
    const Waypoint &point = points()[n];
    SolvedDefect saddle = solve_point("saddle", point.seed.value(), share_of_tolerance,
                                      StabilityMode::Ignore, Climb{point.uphill, request_.limits});
    saddle.stability = count_unstable_modes(*saddle.crystal, resources_);
    return stationary_point_of(saddle, saddle.growth.value());
  }

  // A lower saddle is left out if the infinite crystal does not have it.
  void solve_saddles() {
    double highest = -std::numeric_limits<double>::infinity(), taken = 0.0;
    for (const Waypoint &point : points()) {
      if (point.is_saddle()) highest = std::max(highest, point.energy);
    }
    for (const auto &[n, minimum] : solved_) taken = std::max(taken, minimum.result.error.total());
    const double share =
        std::max(1.0 - taken / hop_.tolerance.value_or(1.0), least_share_of_saddle);
    // The coarse path cannot tell which of the saddles above this energy is the highest.
    const double lowest_rival = highest - coarse_energy_error * pattern_.host.host().energy_scale();
    for (std::size_t n = 0; n < points().size(); ++n) {
      if (!points()[n].is_saddle()) continue;
      StationaryPoint saddle = saddle_at(n, share);
      const bool is_real = !has_strayed(saddle) && saddle.stability.unstable_modes > 0;
      const bool is_higher =
          hop_.top == 0 || saddle.result.formation_energy > hop_.saddle.result.formation_energy;
      if (is_higher && (is_real || points()[n].energy >= lowest_rival)) {
        hop_.top = n;
        hop_.saddle = saddle;
      }
      if (is_real) solved_.emplace(n, std::move(saddle));
    }
    solved_.emplace(hop_.top, hop_.saddle);
  }

  const Problem &pattern_;
  const HopRequest &request_;
  const Resources &resources_;
  Hop hop_;
  SolvedPoints solved_;
};

}  // namespace

void note_point_of_hop(const char *name, const Resources &resources) {
  resources.monitor.note(Diagnostic(Code::solving_point_of_hop, {{"point", Value::text(name)}}));
}

Hop solve_path(CoarsePath path, const Problem &pattern, const SolvedDefect *start,
               const HopRequest &request, const Resources &resources) {
  return PathSolver(std::move(path), pattern, request, resources).run(start);
}

}  // namespace multipole_bc
