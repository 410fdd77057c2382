#pragma once

#include "lattice/crystal.h"

namespace multipole_bc {

// Returns the same sites, with the cell vectors and the order of sublattices that any fit of this
// lattice gets. A fit's own choice among equal vectors depends on the defect, and tables that were
// made for one defect could not serve the next. The crystal must have no line.
Crystal in_standard_cell(const Crystal &crystal);

}  // namespace multipole_bc
