#include "properties/hop/hop_finder.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "diagnostics/failure.h"
#include "properties/hop/solved_path.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// The ball of a coarse path reaches this many atomic spacings beyond the path. The first width is
// enough for most cores, and a search that finds no saddle tries only the first two. The widths
// were chosen by trial.
constexpr std::array<double, 3> path_layers = {3.0, 7.0, 11.0};
// A coarse path that misses the barrier by more than this share gets a wider ball. This is the
// accuracy that the manual gives for the energies along the path.
constexpr double widest_barrier_miss = 0.02;

// Returns whether a step passes over a ridge, where a lower path lies beside it.
bool has_step_on_ridge(const Hop &hop) {
  return std::any_of(hop.steps.begin(), hop.steps.end(), [&](const Jump &step) {
    return step.saddle.stability.unstable_modes > 1 ||
           (&step != &hop.steps.back() && step.end.stability.unstable_modes > 0);
  });
}

// Of two hops, the one with the greater merit is the better result.
std::array<bool, 4> merit_of(const Hop &hop) {
  return {!hop.path.is_stuck, hop.ends_as_asked(), hop.saddle.stability.unstable_modes == 1,
          !has_step_on_ridge(hop)};
}

// Repeats the search on wider balls, or without symmetry, until the path is whole and its saddles
// are transition states that it agrees with.
class HopFinder {
 public:
  using FindPath = std::function<CoarsePath(const CoarsePathPlan &)>;

  // Each point of the hop is solved as a copy of `pattern`, with a seed of its own. Without a
  // `start`, the hop starts from the lower end of its path.
  HopFinder(Problem pattern, const SolvedDefect *start, const HopRequest &request,
            const Resources &resources)
      : pattern_(std::move(pattern)), start_(start), request_(request), resources_(resources) {
    pattern_.placement.centre.reset();  // Each point has a centre of its own.
  }

  // Returns nothing if there is no saddle. last_path() then says why.
  std::optional<Hop> find(const FindPath &find_path) {
    CoarsePathPlan plan{path_layers.front(), request_.limits, pattern_.settings.max_atoms, false,
                        request_.wants_frames};
    std::size_t widenings = 0;
    int ridge_modes = 0;
    std::optional<Hop> best;
    for (;;) {
      path_ = find_path(plan);
      std::optional<Hop> hop;
      if (!path_.points.empty()) hop = solve_path(path_, pattern_, start_, request_, resources_);
      const int modes = hop ? hop->saddle.stability.unstable_modes.value() : 0;
      // If the start is itself a saddle, no way down from a ridge leads back to it.
      const bool may_go_round = start_ == nullptr || !(start_->stability.unstable_modes > 0);
      const bool is_blocked = path_.is_stuck || (hop && has_step_on_ridge(*hop));
      const bool needs_room = !hop || modes == 0 || (modes > 1 && may_go_round) ||
                              misses_barrier(*hop) || misses_end(*hop);
      if (modes > 0) {
        hop->ridge_modes = ridge_modes;
        if (!best || merit_of(*hop) >= merit_of(*best)) best = std::move(hop);
      }
      if (is_blocked && may_go_round && !plan.leaves_ridges) {
        plan.leaves_ridges = true;
        if (modes > 1) ridge_modes = modes;
      } else if (needs_room && may_widen(++widenings, !path_.points.empty() && !path_.is_stuck)) {
        plan.layers = path_layers.at(widenings);
      } else {
        return best;
      }
    }
  }

  const CoarsePath &last_path() const { return path_; }

 private:
  bool may_widen(std::size_t widenings, bool is_found) const {
    if (widenings >= path_layers.size() - (is_found ? 0 : 1)) return false;
    // A hop may reach as far from its centre as the layers reach beyond the hop.
    const double radius = 2.0 * path_layers.at(widenings) * pattern_.host.host().crystal.spacing();
    return atoms_of_crystal(*pattern_.host.kind, radius) <
           pattern_.settings.max_atoms.value_or(Settings::default_max_atoms);
  }

  // A hop over a given saddle may run backwards along the coarse path, so its heights count from
  // the lower end.
  bool misses_barrier(const Hop &hop) const {
    const std::vector<Waypoint> &points = path_.points;
    const auto [height, error] = hop.barrier();
    double coarse = 0.0;
    for (const Waypoint &point : points) {
      if (point.is_saddle()) coarse = std::max(coarse, point.energy);
    }
    if (start_ == nullptr) coarse -= std::min(points.back().energy, 0.0);
    return std::abs(coarse - height) > widest_barrier_miss * std::abs(height) + error;
  }

  bool misses_end(const Hop &hop) const {
    return hop.end.growth.core_shift > same_core_shift * pattern_.host.host().crystal.bond_length();
  }

  Problem pattern_;
  const SolvedDefect *start_;
  const HopRequest &request_;
  const Resources &resources_;
  CoarsePath path_;
};

// The modes of the start are counted if they have not been, since a saddle explains any failure.
[[noreturn]] void fail_without_barrier(const CoarsePath &path, const SolvedDefect &start,
                                       const Resources &resources) {
  std::optional<int> modes = start.stability.unstable_modes;
  if (!modes && path.points.empty() && !path.leaves_start && start.model().defect().size() > 0)
    modes = count_unstable_modes(*start.crystal, resources).unstable_modes;
  if (modes > 0) throw Failure(Code::start_is_saddle, {{"modes", Value::count(modes.value_or(0))}});
  if (!path.points.empty()) throw Failure(Code::top_is_flat);
  if (path.leaves_start) throw Failure(Code::start_slides_away);
  if (path.falls_back) throw Failure(Code::targets_fall_back);
  if (path.is_stuck) throw Failure(Code::no_saddle_found);
  throw Failure(Code::energy_has_no_top,
                {{"rises", Value::flag(path.rise > start.host.host().noticeable_energy())},
                 {"energy", Value::energy(std::abs(path.rise))}});
}

}  // namespace

Hop hop_of_moves(const SolvedDefect &start, const std::vector<Move> &moves,
                 const HopRequest &request, const Resources &resources) {
  const Seed seed = seed_from(*start.crystal, *start.host.kind);
  HopFinder finder({start.host, start.settings, start.user_lattice}, &start, request, resources);
  std::optional<Hop> hop = finder.find([&](const CoarsePathPlan &plan) {
    return path_of_moves(start.host.kind, seed, moves, plan, resources);
  });
  if (!hop) fail_without_barrier(finder.last_path(), start, resources);
  return std::move(*hop);
}

Hop hop_over_saddle(const Problem &near_saddle, const HopRequest &request,
                    const Resources &resources) {
  HopFinder finder({near_saddle.host, near_saddle.settings, near_saddle.user_lattice}, nullptr,
                   request, resources);
  std::optional<Hop> hop = finder.find([&](const CoarsePathPlan &plan) {
    return path_over_saddle(near_saddle.host.kind, near_saddle.seed.value(), plan, resources);
  });
  if (!hop) throw Failure(Code::not_near_saddle);
  return std::move(*hop);
}

}  // namespace multipole_bc
