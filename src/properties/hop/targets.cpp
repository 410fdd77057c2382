#include "properties/hop/targets.h"

#include <algorithm>
#include <limits>
#include <tuple>
#include <unordered_map>

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

// A target must be this many bond lengths from any other atom. That allows it to be as near as the
// atoms of a dumbbell are to their site.
constexpr double least_clearance = 0.25;
// Some atom must move by this many bond lengths. That allows a hop as short as the distance between
// the minima beside a crowdion.
constexpr double shortest_hop = 0.02;
// If more than this share of all atoms leave their places, and more than this number, the targets
// belong to another crystal. Both were chosen to let the string of a crowdion pass.
constexpr double most_moving_share = 0.1;
constexpr double few_moving_atoms = 12.0;

}  // namespace

struct UserAtoms::Neighbour {
  double distance = std::numeric_limits<double>::infinity();
  std::int64_t id = 0;

  bool operator<(const Neighbour &other) const {
    return std::tie(distance, id) < std::tie(other.distance, other.id);
  }
};

UserAtoms::UserAtoms(const Structure &structure, const Communicator &ranks)
    : structure_(structure), ranks_(ranks), images_(structure.box.edges, structure.box.periodic) {
  check_structure(structure, ranks);
  ids_ = ids_of(structure, ranks);
}

std::vector<UserAtoms::Neighbour> UserAtoms::nearest(const Matrix3Xd &positions, const Vector3d &x,
                                                     std::size_t count) const {
  std::vector<Neighbour> found(count);
  for (Index n = 0; n < positions.cols(); ++n) {
    const Neighbour atom{images_.shortest(positions.col(n) - x).norm(), ids_[n]};
    if (!(atom < found.back())) continue;
    found.back() = atom;
    std::sort(found.begin(), found.end());
  }
  found = ranks_.gather_all(found);
  std::sort(found.begin(), found.end());
  found.resize(count);
  return found;
}

std::int64_t UserAtoms::id_nearest_to(const Vector3d &x) const {
  return nearest(structure_.positions, x, 1).front().id;
}

std::vector<Target> UserAtoms::targets_of(const std::vector<Destination> &destinations) const {
  const auto count = static_cast<Index>(destinations.size());
  std::unordered_map<std::int64_t, Index> number_of;
  for (Index n = 0; n < count; ++n) {
    const Record atom{{"atom", Value::atom(destinations[n].id)}};
    if (!number_of.emplace(destinations[n].id, n).second) throw Failure(Code::two_targets, atom);
    if (!destinations[n].position.allFinite()) throw Failure(Code::target_not_finite, atom);
  }
  Eigen::Matrix4Xd found = Eigen::Matrix4Xd::Zero(4, count);  // A column is a position and a type.
  for (Index n = 0; n < structure_.size(); ++n) {
    const auto listed = number_of.find(ids_[n]);
    if (listed == number_of.end()) continue;
    found.col(listed->second) << structure_.positions.col(n), structure_.types[n];
  }
  ranks_.sum_each(found);
  std::vector<Target> targets;
  for (Index n = 0; n < count; ++n) {
    const auto &[id, position] = destinations[n];
    if (found(3, n) == 0.0) throw Failure(Code::unknown_atom, {{"atom", Value::atom(id)}});
    targets.push_back({id, static_cast<int>(found(3, n)), found.col(n).head<3>(), position});
  }
  if (!targets.empty()) check(targets);
  return targets;
}

void UserAtoms::check(const std::vector<Target> &targets) const {
  const auto length = [&](const Target &atom) {
    return images_.shortest(atom.to - atom.from).norm();
  };
  const Target &leader =
      *std::max_element(targets.begin(), targets.end(),
                        [&](const auto &a, const auto &b) { return length(a) < length(b); });
  // The distance to the third neighbour stands for the bond length, since an extra atom may have
  // pushed the nearest two closer.
  const double bond = std::min(nearest(structure_.positions, leader.from, 4).back().distance,
                               images_.shortest_period());
  if (length(leader) < shortest_hop * bond) {
    throw Failure(Code::hop_does_not_move, {{"distance", Value::length(length(leader))}});
  }
  std::unordered_map<std::int64_t, Vector3d> ends;
  std::vector<const Target *> long_moves;
  for (const Target &atom : targets) {
    ends.emplace(atom.id, atom.to);
    if (length(atom) > least_clearance * bond || &atom == &leader) long_moves.push_back(&atom);
  }
  const auto moving = static_cast<double>(long_moves.size());
  const double atoms = ranks_.sum(static_cast<double>(structure_.size()));
  if (moving > std::max(few_moving_atoms, most_moving_share * atoms)) {
    throw Failure(Code::too_many_atoms_move, {{"atoms", Value::count(moving)}});
  }
  Matrix3Xd at_end = structure_.positions;
  for (Index n = 0; n < at_end.cols(); ++n) {
    if (const auto end = ends.find(ids_[n]); end != ends.end()) at_end.col(n) = end->second;
  }
  for (const Target *atom : long_moves) {
    for (const Neighbour &other : nearest(at_end, atom->to, 2)) {
      if (other.id == atom->id || other.distance >= least_clearance * bond) continue;
      throw Failure(Code::target_on_atom, {{"atom", Value::atom(atom->id)},
                                           {"other_atom", Value::atom(other.id)},
                                           {"distance", Value::length(other.distance)}});
    }
  }
}

}  // namespace multipole_bc
