#pragma once

#include <optional>

#include "lattice/box.h"
#include "lattice/crystal.h"

// A small periodic cell with a defect is also a perfect crystal with a large basis. See
// docs/periodic_decks.md, "Very small cells".
namespace multipole_bc {

// One or two repeats of any atoms look like a perfect compound. So a cell needs this many repeats
// to tell the host from the defect.
constexpr int telling_repeats = 4;

// Returns the host in which the atoms of a small periodic cell are one local defect, if there is
// one. It tries every lattice that repeats with the box, so the answer does not depend on where the
// box starts. The call is collective.
std::optional<Crystal> host_within_cell(const Atoms &atoms, const SampleLayout &layout,
                                        const Communicator &ranks);

}  // namespace multipole_bc
