#pragma once

#include "recognise/lattice_fit.h"
#include "recognise/section.h"

// Fits a lattice and a Volterra field to the atoms around a dislocation. These are steps 3 and 4 of
// docs/line_method.md, "Finding a dislocation".
namespace multipole_bc {

// The section must have exactly one dislocation. The field's terms are fitted too, so no elastic
// constants are needed. The call is collective. It throws Failure if too little good crystal
// surrounds the core.
LatticeFit fit_dislocation(const Section &section, const Atoms &atoms, const SampleLayout &layout,
                           const Communicator &ranks);

}  // namespace multipole_bc
