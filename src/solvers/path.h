#pragma once

#include <functional>

#include "solvers/slide_and_drag.h"

// The search for a path between two minima, and for the saddles on it. See docs/method.md, "Finding
// the path".
namespace multipole_bc {

// The settings of a search for a path.
struct PathPlan {
  double force_tolerance = 0.0;    // Minima and saddles are relaxed to this two-norm of the force.
  double least_hump = 0.0;         // A maximum that stands out by less than this energy is ignored.
  int steps = 0, evaluations = 0;  // These limits hold for each climb.
  // This is a ModeSearch::trial_force for any position. If it is given, the modes of each saddle
  // are counted, and a climb that ends with several unstable modes is pushed off that ridge.
  std::function<VectorXd(const VectorXd &position, int number)> trial_force;
  // If atoms would collide on the straight way, this displacement is added halfway between the
  // ends. Otherwise it is empty.
  VectorXd swerve;
  // If this is given, it is called with the number of each string before that string is relaxed.
  std::function<void(int)> begin_string = {};
};

// A path leads from a minimum to a minimum. Between neighbouring minima and saddles, the energy
// only rises or only falls.
using Path = std::vector<Node>;

// Finds a path from `start` to `end`, which has no saddle if there is no barrier. Strings close
// the gaps that dragging leaves. If they find no way to `end` either, the path stops at the last
// minimum that was reached. Throws Failure if a climb does not converge.
Path path_between(Landscape &landscape, const Node &start, const Node &end, const PathPlan &plan);
// Finds the path over the saddle near `position`. The force `uphill` pushes roughly along the
// unstable mode. The path is empty if no saddle is found.
Path path_through(Landscape &landscape, const VectorXd &position, const VectorXd &uphill,
                  const PathPlan &plan);

}  // namespace multipole_bc
