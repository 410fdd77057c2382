#pragma once

#include "model/model.h"

namespace multipole_bc {

// A defect whose free atoms are where they are, and all others in the far field, out to infinity.
struct InfiniteCrystal {
  double formation_energy = 0.0;
  SiteResponse response;         // on Domain::sources, as is the next
  Field harmonic_forces;         // H[u]
  double energy_beyond = 0.0;    // the size of the anharmonic energy that is left out
  double energy_mismatch = 0.0;  // through the host's slope mismatch and site noise
};

// Evaluates the potential on a region of its own, so that the shape of a user's sample, its
// surfaces and its periodic seams play no part.
InfiniteCrystal evaluate_infinite_crystal(const Model &model, const State &state,
                                          ForceField &force_field);

}  // namespace multipole_bc
