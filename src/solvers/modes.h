#pragma once

#include <functional>
#include <vector>

#include "solvers/landscape.h"

namespace multipole_bc {

// A curvature above this may be the noise of the differences, and gains no energy that matters.
constexpr double least_instability = -1e-4;
// Of the curvature. The strain outside a small ball can change it by a third of this.
constexpr double soft_curvature = 0.03;

struct Spectrum {
  std::vector<Mode> modes;  // those that are soft or unstable, the lowest first

  int unstable() const;
  std::vector<Mode> unstable_modes() const { return {modes.begin(), modes.begin() + unstable()}; }
  double flattest() const;  // the least size of a curvature, or of the soft one if there is none
};

struct ModeSearch {
  // A force with no pattern, and another one for each number.
  std::function<VectorXd(int)> trial_force;
  // Splits a force, or the atoms' entries of a step, into parts that the Hessian does not mix.
  std::function<std::vector<VectorXd>(const VectorXd &)> split = [](const VectorXd &whole) {
    return std::vector<VectorXd>{whole};
  };
};

// A force along those of the `modes`, by their shares in `trial`. It does not depend on their
// signs, or on the basis among equal ones.
VectorXd force_along_modes(Landscape &landscape, const std::vector<Mode> &modes,
                           const VectorXd &trial);

// Both throw Interruption if the landscape stops them.
Spectrum find_modes(Landscape &landscape, const VectorXd &position, const ModeSearch &search);
// From the forces of all the modes of a landscape that differs little.
Spectrum follow_modes(Landscape &landscape, const VectorXd &position,
                      const std::vector<VectorXd> &forces);

}  // namespace multipole_bc
