#pragma once

#include "farfield/core_links.h"
#include "model/model.h"
#include "model/result.h"

namespace multipole_bc {

// A line whose free atoms are where they are, and all others in the far field, out to infinity.
// Energies and dipoles are per length.
struct InfiniteLine {
  Result result;          // its energy, its dipole, and the errors of their sums
  SiteResponse response;  // on Domain::sources, as is the next
  Field sources, cut;     // the second is their part that mends H across the cut
  double dipole_error = 0.0;
  double energy_mismatch = 0.0;  // through the host's slope mismatch and site noise
  // Through the forces that are left outside the free sites, and how letting go would move those.
  double release_error = 0.0;
  Field release_moves;
};

// Also for a point in two dimensions. It evaluates the potential on a region of its own.
InfiniteLine evaluate_infinite_line(const Model &model, const State &state,
                                    const ExtraAtomLinks &links, ForceField &force_field);

}  // namespace multipole_bc
