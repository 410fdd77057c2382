#pragma once

#include "lattice/reference_crystal.h"

// Cells for crystals that repeat along a line.
namespace multipole_bc {

// The same sites, with a line that repeats by the lattice vector nearest to `period`.
Crystal along_line(const Crystal &crystal, const Vector3d &period);
// One layer of a stack of planes, whose first site lies at `height`.
Crystal layer_of(const Crystal &stack, const Vector3d &period, double height);
// With a dislocation of the lattice vector nearest to `burgers`, whose field has no terms yet.
ReferenceCrystal with_dislocation(const Crystal &along, const Vector3d &burgers,
                                  const Vector3d &centre);
// Moves the dislocation midway between the lattice planes that it lies between, or a screw off a
// row of atoms.
ReferenceCrystal with_centred_line(const ReferenceCrystal &dislocated);

}  // namespace multipole_bc
