#pragma once

#include <functional>

#include "solvers/slide_and_drag.h"

namespace multipole_bc {

struct PathPlan {
  double force_tolerance = 0.0;    // of minima and saddles
  double least_hump = 0.0;         // an energy
  int steps = 0, evaluations = 0;  // of each climb
  // If it is given, the modes of each saddle are counted with these forces, and a ridge is left.
  std::function<VectorXd(const VectorXd &position, int number)> trial_force;
  // A change of position halfway between the ends, if atoms would collide on the straight way.
  VectorXd swerve;
};

// From a minimum to a minimum. Between them and its saddles the energy only rises or only falls.
using Path = std::vector<Node>;

// It has no saddle if there is no barrier. If no way to `end` is found, it stops at the last
// minimum on the way. Throws Failure if a climb does not converge.
Path path_between(Landscape &landscape, const Node &start, const Node &end, const PathPlan &plan);
// Over the saddle near `position`, whose unstable mode is roughly that along which `uphill` pushes.
Path path_through(Landscape &landscape, const VectorXd &position, const VectorXd &uphill,
                  const PathPlan &plan);

}  // namespace multipole_bc
