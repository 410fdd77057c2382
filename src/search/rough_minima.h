#pragma once

#include "search/core_shape.h"
#include "search/random.h"
#include "tasks/resources.h"

// The first stage of a search for the lowest state, which finds many minima roughly and cheaply.
// See docs/lowest_state.md, "Method".
namespace multipole_bc {

// Two roughly relaxed cores are the same if no atom is off by more bond lengths. The value was
// chosen by trial. The clamped shell distorts a core that has moved by about half of it.
constexpr double same_rough_core = 0.1;

// The trials that have ended in one state, or in its images.
struct RoughMinimum {
  std::shared_ptr<const CoreShape> shape;  // It is that of the trial that the shell disturbs least.
  double energy = 0.0, relief = 0.0;       // These are those of that RelaxedTrial.
  int times_found = 0;
};

struct RoughMinima {
  std::vector<RoughMinimum> minima;  // They are distinct, and the lowest is first.
  int trials = 0;  // These trials were relaxed. The potential has failed on the others.
};

// Relaxes `trials` moves away from the solved state of `core`, and from the low minima that those
// lead to. All ranks call this together. Throws
// Interruption if the monitor stops it.
RoughMinima find_rough_minima(const CoreAtoms &core, int trials, Random &random,
                              const Resources &resources);

}  // namespace multipole_bc
