#pragma once

#include "recognise/lattice_fit.h"

namespace multipole_bc {

// The fitted lattice, made to repeat with the box. Where a loop fills much of a periodic cell, the
// fit may have counted its extra plane as one of the host's. This gives the lattice that has the
// most atoms on its sites.
Crystal lattice_of_cell(const LatticeFit &fit, const Atoms &atoms, const SampleLayout &layout,
                        const Communicator &ranks);

}  // namespace multipole_bc
