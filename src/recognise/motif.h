#pragma once

#include <optional>

#include "host/force_field.h"
#include "lattice/box.h"
#include "lattice/crystal.h"

// A motif is a first guess at the primitive cell and its basis, which a least-squares fit then
// refines. For a line it is step 1 of docs/line_method.md, "Finding a dislocation".
namespace multipole_bc {

// A host may have this many atoms in its primitive cell. The limit is a choice, and is not derived.
constexpr int max_sublattices = 16;

// Guesses a primitive cell and its basis from a roughly round patch of atoms, which may be noisy
// and may hold a few defects. It returns nothing if the patch does not repeat, or only with more
// than max_sublattices atoms in a cell. `images` has the periods of the sample, with which the
// defect repeats too. See docs/method.md, "Finding the host and the defect".
std::optional<Crystal> find_motif(const Cluster &patch, const Images &images);

}  // namespace multipole_bc
