#pragma once

#include <optional>

#include "recognise/lattice_fit.h"

// These functions choose the right fit for a sample: in space, in a plane, or along a line. Those
// that take `ranks` are collective. See docs/line_method.md, "Finding a dislocation".
namespace multipole_bc {

// Returns how the atoms lie in the box. A single dislocation cannot repeat across its line. If such
// a sample fills a periodic box, its atoms meet their images in a seam, and the sample counts as
// ending there. Throws Failure if there are several dislocations.
SampleLayout layout_of_sample(const Atoms &atoms, const Box &box, std::optional<int> line,
                              const Species &species, const Communicator &ranks);

// Fits the lattice of any kind of sample. A sample with a line may hold a dislocation, and its
// layout must come from layout_of_sample(). Throws Failure if there is no lattice, or more than one
// dislocation.
LatticeFit fit_sample(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks);
// Does the same, and strains the lattice to repeat with the box.
LatticeFit fit_sample_to_box(const Atoms &atoms, const SampleLayout &layout,
                             const Communicator &ranks);

// Looks for the reason why a sample without a line was refused. Throws Failure if the reason is a
// dislocation.
void check_no_dislocation(const Atoms &atoms, const SampleLayout &layout,
                          const Communicator &ranks);
// Throws Failure if a circuit around a sample of two dimensions does not close. Such a sample could
// otherwise pass for a lattice with one large point defect.
void check_plane_has_no_burgers_vector(const Atoms &atoms, const SampleLayout &layout,
                                       const Communicator &ranks);
// Throws Failure unless the sample's dislocation is still there, and near where it was.
void check_dislocation_stays(const ReferenceCrystal &dislocated, const Atoms &atoms,
                             const SampleLayout &layout, const Communicator &ranks);

// Throws Failure unless the user's Burgers vector is a lattice vector. If the crystal has a
// dislocation, the vector must also be that dislocation's.
void check_burgers(const Vector3d &burgers, const ReferenceCrystal &crystal);
// Inserts a dislocation into a perfect crystal whose second cell vector is along the line. The
// period becomes a single cell.
ReferenceCrystal with_inserted(const Crystal &perfect, const Vector3d &burgers,
                               const Vector3d &centre);

}  // namespace multipole_bc
