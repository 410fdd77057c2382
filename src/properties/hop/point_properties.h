#pragma once

#include "properties/hop/hop.h"

// The vibrations and the polarisabilities of a hop's minima and saddles. See docs/rates.md, "Jump
// rates".
namespace multipole_bc {

// Gives the points of the hop and of its steps what the defect's settings ask for. Whatever goes
// wrong is put into the hop's warnings or its error. All ranks call this together.
void add_properties_of_points(Hop &hop, const Resources &resources);

}  // namespace multipole_bc
