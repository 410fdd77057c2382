#pragma once

#include <map>

#include "model/model.h"

namespace multipole_bc {

// A noisy table has another stiffness at each size of strain. The energy between two radii around a
// dislocation then misses A ln(r2 / r1), and the core energy drifts with the radius. This class
// measures that drift far beyond the solved crystal, by giving the host the uniform strains that
// Volterra's field has there. See docs/line_method.md, "The drift of a noisy table".
class EnergyDrift {
 public:
  // How widely the core energy would range, as an energy per length.
  struct Ranges {
    double whole;     // This is the range from the model's radius on.
    double far_part;  // This range remains among the largest radii.
  };
  // The model must be of a dislocation, and of the same kind in all calls, since the measurements
  // are kept. All ranks call this together.
  Ranges ranges_beyond(const Model &model, ForceField &force_field);

 private:
  std::map<int, double> of_ring_;  // Each ring adds this to the core energy.
};

}  // namespace multipole_bc
