#include "properties/hop/hop.h"

#include <algorithm>

#include "diagnostics/failure.h"
#include "properties/hop/hop_finder.h"
#include "properties/hop/hop_warnings.h"
#include "properties/hop/point_properties.h"
#include "properties/hop/solved_path.h"
#include "properties/hop/steps.h"
#include "properties/hop/targets.h"
#include "solve/diagnose.h"

namespace multipole_bc {
namespace {

// An atom only gives way if its move is below this fraction of both the longest move and a bond
// length. Such an atom finds its place by itself. The value was chosen by
// trial.
constexpr double least_move_share = 0.25;
// A final file may list all atoms. Of those that only give way, this many are enough to tell the
// ends apart.
constexpr int most_lesser_moves = 12;

// Converts positions between the user's atoms and the solved crystal.
struct PositionMap {
  PositionMap(const SolvedDefect &solved, const Box &box)
      : user(solved.user_lattice), own(solved.model().crystal()), images(box.edges, box.periodic) {}

  Vector3d to_own(const Vector3d &x) const { return user.crystal.carried_to(own, x - user.drift); }
  Vector3d to_user(const Vector3d &x) const { return own.carried_to(user.crystal, x) + user.drift; }

  const UserLattice &user;
  const ReferenceCrystal &own;
  Images images;
};

void sort_longest_first(std::vector<Target> &targets, const PositionMap &map) {
  const auto length = [&](const Target &atom) {
    return map.images.shortest(atom.to - atom.from).norm();
  };
  std::stable_sort(targets.begin(), targets.end(),
                   [&](const auto &a, const auto &b) { return length(a) > length(b); });
}

// The targets have the longest move first. Each atom is taken as the periodic image that is nearest
// to the defect.
std::vector<Move> moves_of(const std::vector<Target> &targets, const Defect &defect,
                           const PositionMap &map) {
  const Vector3d centre =
      defect.size() > 0 ? map.to_user(own_centre(defect, map.own)) : targets.front().from;
  const double longest = map.images.shortest(targets.front().to - targets.front().from).norm();
  const double least = least_move_share * std::min(longest, map.own.bond_length());
  std::vector<Move> moves;
  int lesser_moves = 0;
  for (const Target &atom : targets) {
    const Vector3d way = map.images.shortest(atom.to - atom.from);
    const bool gives_way = way.norm() < least;
    if (gives_way && ++lesser_moves > most_lesser_moves) break;
    const Vector3d middle = centre + map.images.shortest(atom.from + 0.5 * way - centre);
    moves.push_back({map.to_own(middle - 0.5 * way), map.to_own(middle + 0.5 * way),
                     map.user.species.of(atom.type), gives_way});
  }
  return moves;
}

// Finds the IDs of the moving atoms. The user's atoms are at the path's point with this number.
void name_movers(Hop &hop, std::size_t point, const PositionMap &map, const UserAtoms &atoms) {
  for (const auto &place : hop.path.points[point].movers.colwise()) {
    hop.mover_ids.push_back(atoms.id_nearest_to(map.to_user(place)));
  }
  for (Jump &step : hop.steps) {
    step.mover_ids = hop.mover_ids;
    keep_leading_movers(step);
  }
  keep_leading_movers(hop);
}

// The defect is solved again if it is constrained or unfinished, or if its error leaves the saddle
// too little of the tolerance.
SolvedDefect start_of_hop(const SolvedDefect &solved, const Resources &resources) {
  std::optional<double> tolerance = solved.tolerance;
  if (tolerance) *tolerance *= share_of_minimum;
  const bool is_free = !solved.in_sample || !solved.in_sample->is_constrained;
  const bool is_at_its_limit = solved.growth && solved.growth->shortfall != Shortfall::None;
  const bool is_accurate =
      !tolerance || is_at_its_limit || solved.result().error.total() <= *tolerance;
  if (solved.model().defect().size() == 0 || (is_free && is_accurate && solved.is_complete())) {
    return solved;
  }
  note_point_of_hop("start", resources);
  return solve_again(solved, tolerance, resources);
}

}  // namespace

// An error in the host's strain shifts both energies alike, except through the difference of their
// dipoles.
Barrier Jump::rise(const StationaryPoint &from, const StationaryPoint &to) const {
  const Result &high = to.result, &low = from.result;
  const Matrix3d change = high.multipoles.dipole - low.multipoles.dipole;
  return {high.formation_energy - low.formation_energy,
          high.error.total() - high.error.lattice + low.error.total() - low.error.lattice +
              strain_uncertainty * change.cwiseAbs().sum()};
}

std::optional<AttemptFrequency> Jump::attempt_from(const StationaryPoint &minimum) const {
  if (!minimum.vibrations || !saddle.vibrations) return std::nullopt;
  return attempt_frequency_of(*minimum.vibrations, *saddle.vibrations);
}

std::vector<std::size_t> Jump::minima_on_the_way() const {
  return minima_between_tops(path.points, true);
}

const char *Jump::kind_of(std::size_t point) const {
  const Node::Kind kind = path.points[point].kind;
  if (kind != Node::Kind::Other) return kind == Node::Kind::Saddle ? "saddle" : "hump";
  const std::vector<std::size_t> minima = minima_on_the_way();
  const bool is_end = point == 0 || point + 1 == path.points.size();
  return is_end || std::find(minima.begin(), minima.end(), point) != minima.end() ? "minimum"
                                                                                  : "slope";
}

bool Hop::ends_as_asked() const {
  return !path.is_stuck && path.miss <= widest_miss * solved.model().crystal().bond_length();
}

bool Jump::is_complete() const {
  return !path.is_stuck && start.is_converged && saddle.is_converged && end.is_converged &&
         saddle.stability.unstable_modes == 1;
}

void check_hop_is_covered(const Settings &settings) {
  if (settings.line || settings.units.is_flat) throw Failure(Code::hop_of_line);
}

Hop find_hop(const SolvedDefect &solved, const HopRequest &request, const Resources &resources) {
  check_hop_is_covered(solved.settings);
  const UserAtoms atoms(request.atoms, resources.ranks);
  std::vector<Target> targets = atoms.targets_of(request.destinations);
  if (targets.empty()) throw Failure(Code::no_destinations);
  if (solved.search && solved.search->has_left_start()) {
    throw Failure(Code::start_is_not_lowest, {{"fall", Value::energy(solved.search->fall)}});
  }
  const SolvedDefect start = start_of_hop(solved, resources);
  const PositionMap map(start, request.atoms.box);
  sort_longest_first(targets, map);
  Hop hop = hop_of_moves(start, moves_of(targets, start.model().defect(), map), request, resources);
  name_movers(hop, 0, map, atoms);
  hop.diagnostics = diagnose(hop, targets[hop.path.farthest_move].id);
  add_properties_of_points(hop, resources);
  return hop;
}

Hop find_hop_through(const Problem &near_saddle, const HopRequest &request,
                     const Resources &resources) {
  check_hop_is_covered(near_saddle.settings);
  if (!near_saddle.seed) throw Failure(Code::perfect_crystal_has_no_saddle);
  Hop hop = hop_over_saddle(near_saddle, request, resources);
  // The user's atoms were at the saddle, so the start's core is expected to differ from theirs.
  Growth &growth = hop.solved.growth.value();
  growth.core_shift = 0.0;
  growth.has_lost_symmetry = false;
  hop.solved.tolerance = hop.tolerance;
  hop.solved.diagnostics = diagnose(hop.solved, resources);
  merge_into(hop.solved.diagnostics, near_saddle.warnings);
  name_movers(hop, hop.top, PositionMap(hop.solved, request.atoms.box),
              UserAtoms(request.atoms, resources.ranks));
  hop.diagnostics = diagnose(hop, 0);
  add_properties_of_points(hop, resources);
  return hop;
}

}  // namespace multipole_bc
