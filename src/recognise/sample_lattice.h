#pragma once

#include <optional>

#include "recognise/lattice_fit.h"

namespace multipole_bc {

// One dislocation cannot repeat across its line. Where it fills a periodic box, the atoms meet
// their images in a seam, and count as ending there. Throws Failure if there are several.
SampleLayout layout_of_sample(const Atoms &atoms, const Box &box, std::optional<int> line,
                              const Communicator &ranks);

// The lattice of a sample of any kind: in space, in a plane, or along the layout's line, where it
// may have a dislocation. Throws Failure if there is none, or more than one dislocation.
// A layout with a line must come from layout_of_sample().
LatticeFit fit_sample(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks);
// The same, made to repeat with the box.
LatticeFit fit_sample_to_box(const Atoms &atoms, const SampleLayout &layout,
                             const Communicator &ranks);

// For a sample with no line that has failed. Throws Failure if a dislocation is the cause.
void check_no_dislocation(const Atoms &atoms, const SampleLayout &layout,
                          const Communicator &ranks);
// Throws Failure unless the sample's dislocation is still there, and near where it was.
void check_dislocation_stays(const ReferenceCrystal &dislocated, const Atoms &atoms,
                             const SampleLayout &layout, const Communicator &ranks);

// Throws Failure unless the user's vector is one of the lattice, and that of the crystal's
// dislocation if it has one.
void check_burgers(const Vector3d &burgers, const ReferenceCrystal &crystal);
// A perfect crystal with that dislocation, and the shortest period along its line.
ReferenceCrystal with_inserted(const Crystal &perfect, const Vector3d &burgers,
                               const Vector3d &centre);

}  // namespace multipole_bc
