#pragma once

#include "model/infinite_crystal.h"

// The tails of a point defect's sums are continued as if the sources were quadratic in the strain.
// This measures how well that holds for the weaker strains that lie farther out. See
// docs/accuracy.md, "The weakened field".
namespace multipole_bc {

// What the continuation misses of the energy, and of the dipole's worst component.
struct MissedTails {
  double energy = 0.0, dipole = 0.0;
};

// `field` is the state's far field, and `sources` are its sources on Domain::sources. The strain at
// the edge of that region is about `strain`. All ranks call this together.
MissedTails missed_in_weaker_strain(const Model &model, const ExtendedField &field,
                                    const Field &sources, double strain, ForceField &force_field);

}  // namespace multipole_bc
