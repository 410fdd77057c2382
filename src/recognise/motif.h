#pragma once

#include <optional>

#include "host/force_field.h"
#include "lattice/box.h"
#include "lattice/crystal.h"

namespace multipole_bc {

constexpr int max_sublattices = 16;

// A rough primitive cell and basis from a roundish patch of atoms, which may be noisy and hold a
// few defects. Nothing if the patch does not repeat, or only with more than max_sublattices atoms.
// `images` are those of the sample, with which its defect repeats too.
std::optional<Crystal> find_motif(const Cluster &patch, const Images &images);

}  // namespace multipole_bc
