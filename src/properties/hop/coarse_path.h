#pragma once

#include "solvers/slide_and_drag.h"
#include "tasks/converge.h"

// A coarse path is the path of a hop on a small ball around the defect's core. Its energies are
// good to about 1e-3 eV, which is enough to find the saddles. Lengths and energies are in the
// potential's units. See docs/method.md, "Finding the path".
namespace multipole_bc {

// A coarse path cannot tell which of two states is higher if they differ by less than this fraction
// of the energy scale. That is about 3e-3 eV in a metal, which is a few times the error of the
// path.
constexpr double coarse_energy_error = 5e-5;
// An atom counts as moving if it goes at least this fraction of the longest move. The other atoms
// only give way. The value was chosen by trial.
constexpr double mover_share = 0.3;
// A target is only a rough place, so an atom may end this many bond lengths from it. That is a
// little less than the distance within which an atom counts as on a site.
constexpr double widest_miss = 0.3;

// An atom of the solved crystal, and roughly where it is to end.
struct Move {
  Vector3d from, to;
  int type = 0;
  // An atom that only gives way is not moved. Its target helps to tell one end from another.
  bool gives_way = false;
};

/// One point of a path.
struct Waypoint {
  /// The length of the path from the start, in the space of all free atoms' coordinates.
  double distance = 0.0;
  double energy = 0.0;  ///< The energy above the start.
  Node::Kind kind = Node::Kind::Other;
  Matrix3Xd movers;          ///< The places of the atoms that move most.
  std::optional<Seed> seed;  ///< Only the saddles and the minima have one.
  AtomVectors uphill;        ///< For a saddle, forces that push along its unstable mode.
  /// All the atoms, if frames are wanted. Each frame has the same atoms in the same order.
  std::shared_ptr<const RelaxedCrystal> frame;

  bool is_saddle() const { return kind == Node::Kind::Saddle; }
};

/// A path from one minimum to another. If there is no saddle, the path has no points, and its flags
/// say why.
struct CoarsePath {
  std::vector<Waypoint> points;
  std::vector<int> mover_types;
  double miss = 0.0;              ///< The largest distance of an atom from its target at the end.
  std::size_t farthest_move = 0;  ///< The number of that atom's move.
  bool falls_back = false;        ///< Whether the atoms fall from their targets back to the start.
  double rise = 0.0;              ///< The energy of the minimum near the targets, above the start.
  bool is_stuck = false;          ///< Whether the search found no way on to that minimum.
  bool leaves_start = false;      ///< Whether the start is no minimum on this ball.
};

// Returns the number of the lowest point between two points of a path, which must not be
// neighbours. The points are Nodes or Waypoints.
template <class Point>
std::size_t lowest_between(const std::vector<Point> &points, std::size_t first, std::size_t last) {
  std::size_t lowest = first + 1;
  for (std::size_t n = lowest; n < last; ++n) {
    if (points[n].energy < points[lowest].energy) lowest = n;
  }
  return lowest;
}

// Returns the numbers of the minima between the tops of a path. The tops are its saddles, and its
// humps too if `counts_humps` is set.
template <class Point>
std::vector<std::size_t> minima_between_tops(const std::vector<Point> &points, bool counts_humps) {
  std::vector<std::size_t> minima;
  std::optional<std::size_t> top;
  for (std::size_t n = 0; n < points.size(); ++n) {
    const Node::Kind kind = points[n].kind;
    if (kind == Node::Kind::Other || (kind == Node::Kind::Hump && !counts_humps)) continue;
    if (top) minima.push_back(lowest_between(points, *top, n));
    top = n;
  }
  return minima;
}

// The settings of one search for a path.
struct CoarsePathPlan {
  double layers = 0.0;  // The ball reaches this many atomic spacings beyond the path.
  SearchLimits limits;  // These limits hold for each climb to a saddle.
  std::optional<double> max_atoms;
  // Whether the path keeps no symmetry, and goes around saddles with several unstable modes.
  bool leaves_ridges = false;
  bool wants_frames = false;
};

// Returns the path along which the atoms make the given moves. Each move begins at an atom of the
// relaxed `start`, and those that only give way come last.
CoarsePath path_of_moves(const std::shared_ptr<const DefectKind> &kind, const Seed &start,
                         const std::vector<Move> &moves, const CoarsePathPlan &plan,
                         const Resources &resources);
// Returns the path over the saddle that `guess` is near.
CoarsePath path_over_saddle(const std::shared_ptr<const DefectKind> &kind, const Seed &guess,
                            const CoarsePathPlan &plan, const Resources &resources);

}  // namespace multipole_bc
