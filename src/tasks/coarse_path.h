#pragma once

#include "solvers/slide_and_drag.h"
#include "tasks/converge.h"

// The path of a hop, on a ball around its core. Its energies are good to about 1e-3 eV.
namespace multipole_bc {

// An atom, and roughly where it is to end.
struct Move {
  Vector3d from, to;
  int type = 0;
};

struct Waypoint {
  double distance = 0.0;  // along the path, over all the free atoms
  double energy = 0.0;    // above the first
  Node::Kind kind = Node::Kind::Other;
  Matrix3Xd movers;          // the places of the atoms that move most
  std::optional<Seed> seed;  // of the saddles and the two ends
  AtomVectors uphill;        // of a saddle: forces that push along its unstable mode
  std::optional<RelaxedCrystal>
      frame;  // if they are wanted; all have the same atoms in the same order

  bool is_saddle() const { return kind == Node::Kind::Saddle; }
};

struct CoarsePath {
  std::vector<Waypoint> points;  // from a minimum to a minimum; empty if there is no saddle
  std::vector<int> mover_types;
  // The largest distance of an atom from its target at the end, and the number of that move.
  double miss = 0.0;
  std::size_t missing_move = 0;
  bool falls_back = false;    // from the targets to the start
  double rise = 0.0;          // of the energy, to the minimum near the targets
  bool is_stuck = false;      // no way was found that goes on to there
  bool leaves_start = false;  // which is no minimum on this ball
};

struct CoarsePathPlan {
  double layers = 0.0;  // the ball's, in atomic spacings beyond the path
  SearchLimits limits;  // of each climb
  std::optional<double> max_atoms;
  bool leaves_ridges = false;  // it then keeps no symmetry, and counts the modes of each saddle
  bool wants_frames = false;
};

// Each of the `moves` starts at an atom of the relaxed `start`.
CoarsePath trail_of_moves(const std::shared_ptr<const Medium> &medium, const Seed &start,
                          const std::vector<Move> &moves, const CoarsePathPlan &plan,
                          const Resources &resources);
// Over the saddle that `guess` is near.
CoarsePath trail_through(const std::shared_ptr<const Medium> &medium, const Seed &guess,
                         const CoarsePathPlan &plan, const Resources &resources);

}  // namespace multipole_bc
