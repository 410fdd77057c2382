#pragma once

#include "host/pair_scan.h"

// A step or a kink inside a table is smeared over a few of its points by the spline. See
// docs/method.md, "Steps at a cut-off".
namespace multipole_bc {

// A jump counts as a step if it is above one of these.
struct LeastJump {
  double energy, slope;

  bool is_exceeded_by(const Vector3d &jump) const {
    return std::abs(jump[0]) > energy || std::abs(jump[1]) > slope;
  }
};

// Looks for a smeared step around the middle of each span. A knot of a spline, where only a higher
// derivative jumps, is not one. The call is collective.
std::vector<Step> smeared_steps_at(const std::vector<Span> &suspects, const LeastJump &least,
                                   const PairScanner &scanner);

}  // namespace multipole_bc
