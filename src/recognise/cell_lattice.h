#pragma once

#include "recognise/lattice_fit.h"

// The lattice of a periodic cell must repeat with the box. See docs/method.md, "Regions and
// symbols", for the host, and docs/fix_multipole_bc.md, "The host and the defect", for how it is
// found.
namespace multipole_bc {

// Returns the fitted lattice, strained to repeat with the box. If a dislocation loop fills much of
// a periodic cell, the fit may have counted the loop's extra plane as a plane of the host. Other
// fits are then tried, and the lattice with the most atoms on its sites is returned. The call is
// collective.
Crystal lattice_of_cell(const LatticeFit &fit, const Atoms &atoms, const SampleLayout &layout,
                        const Communicator &ranks);

}  // namespace multipole_bc
