#pragma once

#include "lattice/reference_crystal.h"

// These functions choose the cell of a crystal that repeats along a line, and place a dislocation
// in it. The second cell vector runs along the line. If the dislocation has an edge part, the third
// cell vector lies in the glide plane. See docs/line_method.md, "A dislocation's field".
namespace multipole_bc {

// Returns the same sites, with a line that repeats by the lattice vector nearest to `period`.
Crystal along_line(const Crystal &crystal, const Vector3d &period);
// Returns one layer of a stack of planes as a two-dimensional crystal. `period` leads from one
// layer to the next, and all sites get the z coordinate `height`.
Crystal layer_of(const Crystal &stack, const Vector3d &period, double height);
// Adds a dislocation whose Burgers vector is the lattice vector nearest to `burgers`. Its field
// still lacks the terms that depend on the elastic constants.
ReferenceCrystal with_dislocation(const Crystal &along, const Vector3d &burgers,
                                  const Vector3d &centre);
// Moves a dislocation with an edge part midway between the two lattice planes beside it. A screw
// dislocation moves only if it lies on a row of atoms, and then just off that row.
ReferenceCrystal with_centred_line(const ReferenceCrystal &dislocated);

}  // namespace multipole_bc
