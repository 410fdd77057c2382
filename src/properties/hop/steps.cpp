#include "properties/hop/steps.h"

#include <algorithm>

namespace multipole_bc {
namespace {

// An atom of a solved core and an atom of the path are the same if they are within this many bond
// lengths. The same limit decides whether a core counts as unchanged.
constexpr double same_atom = same_core_shift;

// Gives the moving atoms of a waypoint the more exact places that they have in the solved point.
void put_movers_on(const StationaryPoint &solved, Waypoint &waypoint, double bond_length) {
  for (auto place : waypoint.movers.colwise()) {
    for (const Vector3d &x : solved.core.positions) {
      if ((x - place).norm() < same_atom * bond_length) place = x;
    }
  }
}

// Drops points until minima and saddles take turns, and each saddle is above its two minima. Of two
// neighbours of one kind, the deeper minimum or the higher saddle stays.
void keep_alternating(SolvedPoints &solved, const Hop &hop) {
  const std::vector<Waypoint> &points = hop.path.points;
  const auto is_fixed = [&](std::size_t n) {
    return n == 0 || n == hop.top || n + 1 == points.size();
  };
  for (auto low = solved.begin(); std::next(low) != solved.end();) {
    const auto high = std::next(low);
    const bool is_saddle = points[low->first].is_saddle();
    const bool rises = high->second.result.formation_energy > low->second.result.formation_energy;
    auto dropped = solved.end();
    if (is_saddle == points[high->first].is_saddle()) {
      dropped = is_fixed(high->first) || (!is_fixed(low->first) && rises == is_saddle) ? low : high;
    } else if (rises == is_saddle) {
      dropped = is_saddle ? low : high;
    }
    if (dropped == solved.end() || is_fixed(dropped->first)) {
      ++low;
    } else {
      solved.erase(dropped);
      low = solved.begin();
    }
  }
}

// Scales the energies between each two solved points, so that they end at those of the two points.
void scale_path(Hop &hop, const SolvedPoints &solved) {
  std::vector<Waypoint> &points = hop.path.points;
  const auto height = [&](const StationaryPoint &point) {
    return hop.rise(hop.start, point).height;
  };
  for (auto low = solved.begin(), high = std::next(low); high != solved.end(); ++low, ++high) {
    const double first = points[low->first].energy, last = points[high->first].energy;
    const double from = height(low->second), to = height(high->second);
    for (std::size_t n = low->first + 1; n < high->first; ++n) {
      double &energy = points[n].energy;
      const double share = std::clamp((energy - first) / (last - first), 0.0, 1.0);
      energy += (1.0 - share) * (from - first) + share * (to - last);
      // Another top may have looked higher on the coarse path, and turned out to be lower.
      energy = std::min(energy, std::max(from, to));
    }
  }
  for (const auto &[n, point] : solved) {
    points[n].energy = height(point);
    put_movers_on(point, points[n], hop.solved.model().crystal().bond_length());
  }
}

Jump step_of(const Hop &hop, const SolvedPoints &solved, std::size_t first, std::size_t top,
             std::size_t last) {
  const std::vector<Waypoint> &points = hop.path.points;
  Jump step{solved.at(first),      solved.at(top), solved.at(last), {}, top - first, {},
            hop.strain_uncertainty};
  step.path.mover_types = hop.path.mover_types;
  for (std::size_t n = first; n <= last; ++n) {
    Waypoint &point = step.path.points.emplace_back(points[n]);
    point.distance -= points[first].distance;
    point.energy -= points[first].energy;
  }
  step.path.points[step.top].energy = step.barrier().height;
  return step;
}

}  // namespace

void divide_into_steps(Hop &hop, SolvedPoints solved) {
  keep_alternating(solved, hop);
  scale_path(hop, solved);
  for (auto first = solved.begin(); std::next(first) != solved.end(); std::advance(first, 2)) {
    hop.steps.push_back(
        step_of(hop, solved, first->first, std::next(first)->first, std::next(first, 2)->first));
  }
}

void keep_leading_movers(Jump &jump) {
  const Matrix3Xd start = jump.path.points.front().movers;
  Matrix3Xd reach = Matrix3Xd::Zero(3, start.cols());
  for (const Waypoint &point : jump.path.points)
    reach = reach.cwiseMax((point.movers - start).cwiseAbs());
  const VectorXd lengths = reach.colwise().norm();
  std::vector<Index> kept;
  std::vector<std::int64_t> ids;
  std::vector<int> types;
  for (Index n = 0; n < lengths.size(); ++n) {
    if (lengths[n] < mover_share * largest_entry(lengths)) continue;
    kept.push_back(n);
    ids.push_back(jump.mover_ids[n]);
    types.push_back(jump.path.mover_types[n]);
  }
  jump.mover_ids = std::move(ids);
  jump.path.mover_types = std::move(types);
  for (Waypoint &point : jump.path.points) point.movers = point.movers(Eigen::all, kept).eval();
}

}  // namespace multipole_bc
