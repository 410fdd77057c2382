#include "tasks/hop.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "diagnostics/failure.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// Of the energy scale, about 3e-3 eV in a metal. A trail cannot tell which of two such is higher.
constexpr double rival_height = 5e-5;
// In atomic spacings beyond the path. The first is enough for most cores, and a trail that finds
// nothing gets the second too.
constexpr std::array<double, 3> trail_layers = {3.0, 7.0, 11.0};
// Of the barrier. A trail that misses it by more has too small a ball.
constexpr double trail_miss = 0.02;
// Of the tolerance: the least that is asked of a saddle, whatever its minima have taken.
constexpr double least_share_of_saddle = 0.3;
// In bond lengths: an atom of a station's core is the one that a trail has so near.
constexpr double same_atom = 0.1;

StationaryPoint station_of(const RelaxedCrystal &relaxed, const Stability &stability,
                           Growth growth) {
  const bool is_cut_short = growth.shortfall == Shortfall::OutOfSteps;
  return {relaxed.model.defect(),
          seed_from(relaxed, relaxed.model.host()).core,
          relaxed.result(),
          stability,
          std::move(growth),
          !is_cut_short && !has_force_left(relaxed.model, relaxed.result().error)};
}

// Of its figures, only those that a hop reports.
StationaryPoint image_of(StationaryPoint station, const Operation &operation) {
  station.defect = image_of(station.defect, operation);
  for (Vector3d &x : station.core.positions) x = operation(x);
  for (Matrix3d *tensor : {&station.result.multipoles.dipole, &station.result.relaxation_volume}) {
    *tensor = operation.rotation * *tensor * operation.rotation.transpose();
  }
  station.growth.stages.clear();
  return station;
}

void put_movers_on(const StationaryPoint &station, Waypoint &point, double bond_length) {
  for (auto place : point.movers.colwise()) {
    for (const Vector3d &x : station.core.positions) {
      if ((x - place).norm() < same_atom * bond_length) place = x;
    }
  }
}

void reverse(CoarsePath &trail) {
  std::vector<Waypoint> &points = trail.points;
  std::reverse(points.begin(), points.end());
  const double length = points.front().distance, base = points.front().energy;
  for (Waypoint &point : points) {
    point.distance = length - point.distance;
    point.energy -= base;
  }
}

class HopFinder {
 public:
  using Scout = std::function<CoarsePath(const CoarsePathPlan &)>;

  HopFinder(const std::shared_ptr<const Medium> &medium, const HopPlan &plan,
            const Resources &resources)
      : medium_(medium),
        host_(medium->host()),
        plan_(plan),
        resources_(resources),
        settings_(plan.settings) {
    settings_.placement.centre.reset();  // each station has its own
    hop_.strain_uncertainty = plan.strain_uncertainty;
  }

  void start_from(const RelaxedCrystal &start, const Stability &stability) {
    hop_.start = station_of(start, stability, {});
    hop_.tolerance = settings_.tolerance_at(start.result().formation_energy);
    is_start_given_ = true;
  }

  // False if there is no saddle; the trail then says why.
  bool find(const Scout &scout) {
    CoarsePathPlan plan{trail_layers.front(), plan_.limits, settings_.max_atoms, false,
                        plan_.wants_frames};
    std::size_t widenings = 0;
    std::optional<std::pair<Hop, Grown>> last;  // it stands if nothing better is found
    for (;;) {
      hop_.trail = scout(plan);
      const bool is_found = !hop_.trail.points.empty();
      const int modes = is_found ? solve_stations() : 0;
      if (modes > 0) last = {hop_, start_};
      // From a saddle, no way down from the ridge leads back to the start.
      const bool is_on_ridge =
          modes > 1 && (!is_start_given_ || hop_.start.stability.unstable_modes.value_or(0) == 0);
      if (is_on_ridge && !plan.leaves_ridges) {
        plan.leaves_ridges = true;
        hop_.ridge_modes = modes;
      } else if ((modes == 0 || is_on_ridge || misses_barrier()) &&
                 may_widen(++widenings, is_found)) {
        plan.layers = trail_layers.at(widenings);
      } else {
        break;
      }
    }
    if (!last) return false;
    std::tie(hop_, start_) = std::move(*last);
    scale_trail();
    return true;
  }

  Hop take_hop() { return std::move(hop_); }
  Grown take_start() { return std::move(start_); }

 private:
  bool may_widen(std::size_t widenings, bool is_found) const {
    if (widenings >= trail_layers.size() - (is_found ? 0 : 1)) return false;
    const double radius = 2.0 * trail_layers.at(widenings) * host_.crystal.spacing();
    return atoms_of_crystal(*medium_, radius) <
           settings_.max_atoms.value_or(Settings::default_max_atoms);
  }

  bool misses_barrier() const {
    const double height = hop_.barrier_from(hop_.start).height;
    const double error = hop_.barrier_from(hop_.start).error;
    return std::abs(hop_.trail.points[hop_.top].energy - height) >
           trail_miss * std::abs(height) + error;
  }

  Grown grow(const char *name, const Seed &seed, double share,
             std::optional<Climb> climb = {}) const {
    Settings settings = settings_;
    if (hop_.tolerance) settings.tolerance = share * *hop_.tolerance;
    // A given radius is the start's, and a saddle may be wider.
    if (auto &radius = settings.placement.radius) {
      const Crystal &crystal = host_.crystal;
      radius = std::max(*radius, seed.defect.extent(crystal, own_centre(seed.defect, crystal)) +
                                     2.0 * crystal.bond_length());
    }
    resources_.monitor.begin_station(name);
    Grown grown =
        converge(medium_, seed,
                 {hop_.start.result.formation_energy, plan_.strain_uncertainty, std::move(climb)},
                 settings, resources_);
    if (grown.growth.shortfall == Shortfall::Interrupted) throw Interruption();
    if (!grown.best) fail_without_crystal(grown.growth);
    return grown;
  }

  // `grown` gets its crystal.
  StationaryPoint minimum(const char *name, const Seed &seed, Grown &grown) const {
    grown = grow(name, seed, share_of_minimum);
    Settings settings = settings_;
    // An escape would leave the path.
    if (settings.stability == StabilityMode::Escape) settings.stability = StabilityMode::Check;
    const Stability stability =
        judge_stability(grown.best.value(), {}, settings, resources_).stability;
    if (stability.is_interrupted) throw Interruption();
    return station_of(*grown.best, stability, grown.growth);
  }

  void solve_minima() {
    const Seed &first = hop_.trail.points.front().seed.value(),
               &last = hop_.trail.points.back().seed.value();
    if (!is_start_given_) {
      hop_.tolerance = settings_.tolerance_at(0.0);
      hop_.start = minimum("minimum", first, start_);
      hop_.tolerance = settings_.tolerance_at(hop_.start.result.formation_energy);
    }
    if (const std::optional<Operation> operation = operation_between(first, last, host_)) {
      hop_.end = image_of(hop_.start, *operation);
      return;
    }
    Grown grown;
    hop_.end = minimum(is_start_given_ ? "end" : "other minimum", last, grown);
    if (is_start_given_ || hop_.end.result.formation_energy >= hop_.start.result.formation_energy)
      return;
    std::swap(hop_.start, hop_.end);
    start_ = std::move(grown);
    reverse(hop_.trail);
  }

  // Returns the unstable modes of the highest saddle.
  int solve_stations() {
    solve_minima();
    const std::vector<Waypoint> &points = hop_.trail.points;
    double highest = points.front().energy;
    for (const Waypoint &point : points)
      highest = point.is_saddle() ? std::max(highest, point.energy) : highest;
    const double taken = std::max(hop_.start.result.error.total(), hop_.end.result.error.total());
    const double share =
        std::max(1.0 - taken / hop_.tolerance.value_or(1.0), least_share_of_saddle);
    std::vector<const Seed *> solved;
    std::optional<Grown> best;
    for (std::size_t n = 0; n < points.size(); ++n) {
      const Waypoint &point = points[n];
      if (!point.is_saddle() || point.energy < highest - rival_height * host_.energy_scale())
        continue;
      const auto is_equivalent = [&](const Seed *other) {
        return operation_between(*other, point.seed.value(), host_).has_value();
      };
      if (std::any_of(solved.begin(), solved.end(), is_equivalent)) continue;
      solved.push_back(&point.seed.value());
      Grown grown = grow("saddle", *point.seed, share, Climb{point.uphill, plan_.limits});
      if (best && grown.best.value().result().formation_energy <=
                      best->best.value().result().formation_energy)
        continue;
      best = std::move(grown);
      hop_.top = n;
    }
    const RelaxedCrystal &saddle = best.value().best.value();
    hop_.saddle = station_of(saddle, count_unstable_modes(saddle, resources_), best->growth);
    return hop_.saddle.stability.unstable_modes.value();
  }

  // Each side of the saddle on its own.
  void scale_trail() {
    std::vector<Waypoint> &points = hop_.trail.points;
    const double top = points[hop_.top].energy, last = points.back().energy;
    const double forward = hop_.barrier_from(hop_.start).height,
                 backward = hop_.barrier_from(hop_.end).height;
    for (std::size_t n = 0; n < points.size(); ++n) {
      const double depth = top - points[n].energy;
      points[n].energy =
          forward - depth * (n <= hop_.top ? forward / top : backward / (top - last));
    }
    points.front().energy = 0.0;
    for (Waypoint &point : points)
      point.energy = std::min(point.energy, forward);  // as its rivals are
    const double bond = host_.crystal.bond_length();
    put_movers_on(hop_.start, points.front(), bond);
    put_movers_on(hop_.saddle, points[hop_.top], bond);
    put_movers_on(hop_.end, points.back(), bond);
  }

  const std::shared_ptr<const Medium> &medium_;
  const Host &host_;
  const HopPlan &plan_;
  const Resources &resources_;
  Settings settings_;
  bool is_start_given_ = false;
  Grown start_;  // if it is not
  Hop hop_;
};

[[noreturn]] void fail_without_barrier(const Hop &hop, const Host &host) {
  const CoarsePath &trail = hop.trail;

  if (const int modes = hop.start.stability.unstable_modes.value_or(0); modes > 0) {
    throw Failure(Code::start_is_saddle, {{"modes", Value::count(modes)}});
  }
  if (!trail.points.empty()) {
    throw Failure(Code::top_is_flat);
  }
  if (trail.leaves_start) {
    throw Failure(Code::start_slides_away);
  }
  if (trail.falls_back) {
    throw Failure(Code::targets_fall_back);
  }
  if (trail.is_stuck) {
    throw Failure(Code::no_saddle_found);
  }
  throw Failure(Code::energy_has_no_top,
                {{"rises", Value::flag(trail.rise > host.noticeable_energy())},
                 {"energy", Value::energy(std::abs(trail.rise))}});
}

}  // namespace

// The strain of the host acts on both states alike, but for their dipoles.
Barrier Hop::barrier_from(const StationaryPoint &minimum) const {
  const Result &top = saddle.result, &bottom = minimum.result;
  const Matrix3d change = top.multipoles.dipole - bottom.multipoles.dipole;
  return {top.formation_energy - bottom.formation_energy,
          top.error.total() - top.error.lattice + bottom.error.total() - bottom.error.lattice +
              strain_uncertainty * change.cwiseAbs().sum(),
          top.multipoles.dipole};
}

std::vector<std::size_t> Hop::minima_on_the_way() const {
  std::vector<std::size_t> minima;
  std::optional<std::size_t> lowest;  // since the last saddle or hump
  for (std::size_t n = 0; n < trail.points.size(); ++n) {
    if (trail.points[n].kind != Node::Kind::Other) {
      if (lowest) minima.push_back(*lowest);
      lowest = n;
    } else if (lowest && trail.points[n].energy < trail.points[*lowest].energy) {
      lowest = n;
    }
  }
  return minima;
}

const char *Hop::kind_of(std::size_t point) const {
  const Node::Kind kind = trail.points[point].kind;
  if (kind != Node::Kind::Other) return kind == Node::Kind::Saddle ? "saddle" : "hump";
  const std::vector<std::size_t> minima = minima_on_the_way();
  const bool is_end = point == 0 || point + 1 == trail.points.size();
  return is_end || std::find(minima.begin(), minima.end(), point) != minima.end() ? "minimum"
                                                                                  : "slope";
}

bool Hop::is_complete() const {
  return !trail.is_stuck && start.is_converged && saddle.is_converged && end.is_converged &&
         saddle.stability.unstable_modes == 1;
}

Hop hop_of_moves(const RelaxedCrystal &start, const Stability &stability,
                 const std::vector<Move> &moves, const HopPlan &plan, const Resources &resources) {
  const std::shared_ptr<const Medium> &medium = start.model.medium();
  const Seed seed = seed_from(start, medium->host());
  HopFinder finder(medium, plan, resources);
  finder.start_from(start, stability);
  const bool is_found = finder.find([&](const CoarsePathPlan &trail) {
    return trail_of_moves(medium, seed, moves, trail, resources);
  });
  if (!is_found) fail_without_barrier(finder.take_hop(), medium->host());
  return finder.take_hop();
}

std::pair<Hop, Grown> hop_through(const std::shared_ptr<const Medium> &medium, const Seed &guess,
                                  const HopPlan &plan, const Resources &resources) {
  HopFinder finder(medium, plan, resources);
  if (!finder.find([&](const CoarsePathPlan &trail) {
        return trail_through(medium, guess, trail, resources);
      })) {
    throw Failure(Code::not_near_saddle);
  }
  return {finder.take_hop(), finder.take_start()};
}

}  // namespace multipole_bc
