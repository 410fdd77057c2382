#pragma once

#include "solvers/slide_and_drag.h"
#include "tasks/converge.h"

// A coarse path is the path of a hop on a small ball around the defect's core. Its energies are
// good to about 1e-3 eV, which is enough to find the saddles. Lengths and energies are in the
// potential's units. See docs/method.md, "Finding the path".
namespace multipole_bc {

// An atom of the solved crystal, and roughly where it is to end.
struct Move {
  Vector3d from, to;
  int type = 0;
};

/// One point of a path.
struct Waypoint {
  /// The length of the path from the start, in the space of all free atoms' coordinates.
  double distance = 0.0;
  double energy = 0.0;  ///< The energy above the start.
  Node::Kind kind = Node::Kind::Other;
  Matrix3Xd movers;          ///< The places of the atoms that move most.
  std::optional<Seed> seed;  ///< Only the saddles and the two ends have one.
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
// relaxed `start`.
CoarsePath path_of_moves(const std::shared_ptr<const DefectKind> &kind, const Seed &start,
                         const std::vector<Move> &moves, const CoarsePathPlan &plan,
                         const Resources &resources);
// Returns the path over the saddle that `guess` is near.
CoarsePath path_over_saddle(const std::shared_ptr<const DefectKind> &kind, const Seed &guess,
                            const CoarsePathPlan &plan, const Resources &resources);

}  // namespace multipole_bc
