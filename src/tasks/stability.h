#pragma once

#include <functional>

#include "tasks/converge.h"

// Tells a minimum from a saddle, and leaves a saddle downhill.
// See docs/method.md, "Unstable modes".
namespace multipole_bc {

/// What is known about the unstable modes of a result.
struct Stability {
  std::optional<int> unstable_modes;  ///< It is empty if the modes were not counted.
  bool is_in_doubt = false;           ///< Whether a mode is too flat to tell its sign.
  bool is_interrupted = false;        ///< Whether the monitor has stopped the count.
  int modes_left_behind = 0;          ///< The unstable modes of a saddle that an escape has left.
  double fall = 0.0;                  ///< How far that escape has lowered the energy.
};

// Throws Interruption if the monitor stops it.
Stability count_unstable_modes(const RelaxedCrystal &relaxed, const Resources &resources);

// Solves the defect anew from a state below a saddle. It returns null if no crystal may be built,
// and what it returns must last until it next succeeds.
using SolveFrom = std::function<const RelaxedCrystal *(Seed)>;

// Counts the modes, and unless it is only to check them goes down until none is left. The answer is
// about the last crystal that `solve_from` gave, or about `relaxed` if there was none. No ball of
// the check has more than `most_atoms`, unless the solved crystal has.
Stability check_stability(const RelaxedCrystal &relaxed, StabilityMode mode, double most_atoms,
                          const SolveFrom &solve_from, const Resources &resources);

}  // namespace multipole_bc
