#pragma once

#include "recognise/lattice_fit.h"
#include "recognise/section.h"

namespace multipole_bc {

// The lattice around the one dislocation of a section, with a field that is fitted too. It needs no
// elastic constants. Throws Failure if too little good crystal surrounds the core.
LatticeFit fit_dislocation(const Section &section, const Atoms &atoms, const SampleLayout &layout,
                           const Communicator &ranks);

}  // namespace multipole_bc
