#pragma once

#include "diagnostics/diagnostic.h"
#include "host/force_field.h"
#include "lattice/box.h"

// Finds the atom types that only mark atoms, such as those of a held rim. See
// docs/fix_multipole_bc.md, "Types and species".
namespace multipole_bc {

// Two of the atoms' types are one species if exchanging them changes no energy and no force, in
// shaken pieces of the sample. A sample with one type costs no evaluation. If `masses` are given,
// with that of type 1 first, isotopes stay apart. The call is collective.
Species measure_species(const Atoms &atoms, const Box &box, ForceField &force_field,
                        const Communicator &ranks, const std::vector<double> &masses = {});

// Returns the note that lists the types that count as another, or no note if there are none.
Diagnostics notes_on(const Species &species);

}  // namespace multipole_bc
