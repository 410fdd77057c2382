#pragma once

#include <optional>

#include "diagnostics/diagnostic.h"
#include "host/force_field.h"
#include "lattice/box.h"

// Hot or rattled atoms hide their lattice and seem to have many defects. A few steps of steepest
// descent bring a crystal back to its sites, and leave a glass as disordered as it was. See
// docs/fix_multipole_bc.md, "Rattled atoms".
namespace multipole_bc {

// Returns the positions of this rank's atoms after such steps. It returns nothing if the atoms lie
// close to a lattice, so that noise cannot be why they were refused or read as several defects.
// `refusal` is the error that reading them has raised, if any. The atoms themselves do not move.
// The call is collective.
std::optional<Matrix3Xd> calmed_if_rattled(const Atoms &atoms, const Box &box,
                                           std::optional<int> line, std::optional<Code> refusal,
                                           ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
