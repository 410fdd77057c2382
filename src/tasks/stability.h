#pragma once

#include "tasks/converge.h"

namespace multipole_bc {

// What `stability` has made of a result.
struct Stability {
  std::optional<int> unstable_modes;  // nothing if they were not counted
  bool is_in_doubt = false;           // a mode is too flat to tell its sign
  bool is_interrupted = false;
  // After an escape: the modes of the saddle that was left, and how far the energy fell.
  int modes_left_behind = 0;
  double fall = 0.0;
};

// Throws Interruption if the monitor stops it.
Stability count_unstable_modes(const RelaxedCrystal &relaxed, const Resources &resources);

struct Judged {
  Stability stability;
  std::optional<Grown> escaped;  // it has a best result
};
Judged judge_stability(const RelaxedCrystal &relaxed, const Prior &prior, const Settings &settings,
                       const Resources &resources);

}  // namespace multipole_bc
