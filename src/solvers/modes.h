#pragma once

#include <functional>
#include <vector>

#include "solvers/landscape.h"

// The soft and unstable modes of a stationary point. See docs/method.md, "Unstable modes".
// Curvatures are those of a Mode, so they have no unit.
namespace multipole_bc {

// A mode is unstable if its curvature is below this. A smaller negative curvature may be the noise
// of the finite differences, and gains no energy that matters.
constexpr double unstable_curvature = -1e-4;
// A mode is soft if its curvature is below this. It is three times the 0.01 by which the strain
// outside a small ball can shift a curvature.
constexpr double soft_curvature = 0.03;

// The soft and unstable modes of one position.
struct Spectrum {
  std::vector<Mode> modes;  // The lowest mode comes first.

  // Returns the number of unstable modes.
  int unstable() const;
  std::vector<Mode> unstable_modes() const { return {modes.begin(), modes.begin() + unstable()}; }
  // Returns the smallest |curvature|, which is at most soft_curvature.
  double flattest() const;
};

// What a search for modes needs to know about the atoms.
struct ModeSearch {
  // Returns a pseudo-random force, which has a part in every mode. Each number gives another force.
  std::function<VectorXd(int)> trial_force;
  // Splits a force, or the atoms' entries of a step, into parts of different symmetry. The Hessian
  // does not mix these parts.
  std::function<std::vector<VectorXd>(const VectorXd &)> split = [](const VectorXd &whole) {
    return std::vector<VectorXd>{whole};
  };
};

// Returns the projection of the force `trial` onto the `modes`. The projection does not depend on
// the modes' signs, or on the basis among degenerate modes.
VectorXd force_along_modes(Landscape &landscape, const std::vector<Mode> &modes,
                           const VectorXd &trial);

// Finds all soft and unstable modes at `position`. Throws Interruption if the landscape stops the
// search.
Spectrum find_modes(Landscape &landscape, const VectorXd &position, const ModeSearch &search);
// Does the same more cheaply, given the Mode::force of each such mode of a similar landscape.
Spectrum follow_modes(Landscape &landscape, const VectorXd &position,
                      const std::vector<VectorXd> &forces);

}  // namespace multipole_bc
