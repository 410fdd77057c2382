#include "properties/hop/arrival.h"

#include <algorithm>
#include <tuple>

namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial, on the hops of the tests.

// The atoms are put at this fraction of the way to their targets. They go a little beyond, since
// the targets themselves may be a symmetric saddle.
constexpr double overshoot = 1.02;
// The other atoms have given way once the force on them is this fraction of the force on the moving
// atoms.
constexpr double given_way = 0.7;
// If that leads to no minimum near the targets, the atoms are held at each of these fractions of
// the way, until the force on the others is `fully_given_way` times theirs.
constexpr std::array<double, 3> held_fractions = {overshoot, 0.8, 1.2};
constexpr double fully_given_way = 0.1;
// No more atoms are held, since each costs three products with the Green's function.
constexpr std::size_t most_held_atoms = 12;
// A place clearly belongs to one of two sites if that is nearer by this many bond lengths.
constexpr double clearly_nearer = 0.05;

bool belong_to_other_sites(const Vector3d &one, const Vector3d &other,
                           const ReferenceCrystal &crystal) {
  const Vector3d site = crystal.position(crystal.nearest_site(one));
  const Vector3d other_site = crystal.position(crystal.nearest_site(other));
  const double margin = clearly_nearer * crystal.bond_length();
  return (one - other_site).norm() > (one - site).norm() + margin &&
         (other - site).norm() > (other - other_site).norm() + margin;
}

}  // namespace

TrackedAtoms::TrackedAtoms(const DefectLandscape &landscape, const std::vector<Vector3d> &places,
                           const VectorXd &start)
    : landscape_(landscape), columns_(places.size()) {
  for (std::size_t n = 0; n < places.size(); ++n) {
    const VectorXd marks = landscape.force_from({{places[n]}, {Vector3d::Ones()}}, start);
    if (Index entry = 0; marks.size() > 0 && marks.maxCoeff(&entry) > 0.0) columns_[n] = entry / 3;
  }
}

Matrix3Xd TrackedAtoms::at(const VectorXd &position) const {
  const Matrix3Xd atoms = landscape_.atoms_at(position);
  Matrix3Xd found = Matrix3Xd::Zero(3, static_cast<Index>(columns_.size()));
  for (Index n = 0; n < found.cols(); ++n) {
    if (const std::optional<Index> column = columns_[n]) found.col(n) = atoms.col(*column);
  }
  landscape_.ranks().sum_each(found);
  return found;
}

std::vector<VectorXd> TrackedAtoms::unit_forces(Index size) const {
  std::vector<VectorXd> forces;
  for (const std::optional<Index> &column : columns_) {
    for (Index axis = 0; axis < 3; ++axis) {
      VectorXd &force = forces.emplace_back(VectorXd::Zero(size));
      if (column) force[3 * *column + axis] = 1.0;
    }
  }
  return forces;
}

Arrival::Arrival(DefectLandscape &landscape, const Ends &ends, const std::vector<Move> &moves,
                 const std::vector<Move> &lesser, const VectorXd &start)
    : landscape_(landscape), ends_(ends), moves_(moves), atoms_(landscape, ends.places, start) {
  std::vector<Vector3d> places = ends.places;
  for (const Move &move : moves) targets_.push_back(move.to);
  const Region &free = landscape.model().domain().free;
  for (const Move &move : lesser) {
    if (free.distance(move.from - free.centre()) > free.radius() - landscape.scales().bond_length)
      continue;
    places.push_back(move.from);
    targets_.push_back(move.to);
  }
  compared_atoms_.emplace(landscape, places, start);
}

Arrival::Fit Arrival::fit_of(const VectorXd &position) const {
  const Matrix3Xd places = compared_atoms_.value().at(position);
  Fit fit;
  for (std::size_t n = 0; n < targets_.size(); ++n) {
    const Vector3d place = places.col(static_cast<Index>(n));
    const double miss = (place - targets_[n]).norm();
    fit.summed_miss += miss;
    if (belong_to_other_sites(place, targets_[n], landscape_.model().crystal()))
      ++fit.at_other_sites;
    if (n >= moves_.size() || miss <= fit.miss) continue;
    fit.miss = miss;
    fit.farthest_move = n;
  }
  return fit;
}

bool Arrival::is_near(const Fit &fit) const {
  return fit.miss <= widest_miss * landscape_.scales().bond_length;
}

// Along a crowdion's string, two minima can both be near the targets. The sites tell them apart.
bool Arrival::is_better(const Node &one, const Node &other) const {
  const auto rank_of = [&](const Node &node) {
    const Fit fit = fit_of(node.position);
    return std::tuple(!is_near(fit), is_near(fit) ? fit.at_other_sites : 0, fit.summed_miss);
  };
  return !is_same_state(landscape_, one.position, other.position) && rank_of(one) < rank_of(other);
}

// The other atoms relax before the moving atoms are released, or they would throw the moving atoms
// back.
Node Arrival::minimum_near(const Node &start, double force_tolerance) const {
  const auto is_start = [&](const Node &node) {
    return is_same_state(landscape_, node.position, start.position);
  };
  const VectorXd target = landscape_.position_of(ends_.at(overshoot));
  DragPlanes planes(landscape_, start.position, target, force_tolerance);
  Node best = descend_from(landscape_, planes.relax_in_plane(target, given_way).node.position,
                           force_tolerance, {&start});
  if (moves_.size() > most_held_atoms) return best;
  for (const double fraction : held_fractions) {
    const Fit fit = fit_of(best.position);
    if (is_near(fit) && fit.at_other_sites == 0 && !is_start(best)) break;
    const VectorXd held = relaxed_around(landscape_, landscape_.position_of(ends_.at(fraction)),
                                         atoms_.unit_forces(planes.normal().size()),
                                         fully_given_way, force_tolerance);
    Node other = descend_from(landscape_, held, force_tolerance, {&start, &best});
    if (!is_start(other) && is_better(other, best)) best = std::move(other);
  }
  return best;
}

bool Arrival::cut_at_best_minimum(Path &path, const Node &goal) const {
  const bool is_whole = is_same_state(landscape_, path.back().position, goal.position);
  std::vector<std::size_t> minima = minima_between_tops(path, false);
  if (path.size() > 1) minima.push_back(path.size() - 1);
  std::optional<std::size_t> best;
  for (const std::size_t n : minima) {
    if (is_better(path[n], best ? path[*best] : goal)) best = n;
  }
  if (best) path.resize(*best + 1);
  return is_whole || best;
}

}  // namespace multipole_bc
