#pragma once

#include <optional>

#include "host/force_field.h"
#include "lattice/crystal.h"

namespace multipole_bc {

constexpr int max_sublattices = 16;

// A rough primitive cell and basis from a roundish patch of atoms, which may be noisy and hold a
// few defects. Nothing if the patch does not repeat, or only with more than max_sublattices atoms.
std::optional<Crystal> find_motif(const Cluster &patch);

}  // namespace multipole_bc
