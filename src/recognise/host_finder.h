#pragma once

#include <optional>

#include "diagnostics/diagnostic.h"
#include "host/host.h"
#include "lattice/box.h"
#include "recognise/lattice_fit.h"

namespace multipole_bc {

// Stored in restart files by number.
enum class LatticeSource { Atoms = 0, Box = 1, Command = 2, ZeroStress = 3 };

const char *describe(LatticeSource source);

struct FoundHost {
  Host host;
  LatticeSource source = LatticeSource::Atoms;
  double strain_uncertainty = 0.0;
  Diagnostics warnings;
  ReferenceField reference = {};  // of a dislocation in the atoms
};

// The fit, strained to repeat with the box. Throws Failure if the box does not fit it.
Crystal lattice_of_box(const LatticeFit &fit, const SampleLayout &layout);

// Turns a fit into the host: takes the cell from a sharper source where one agrees with the atoms,
// and brings the basis to its equilibrium. `declared_cell` has the edges of the cell that the user
// declared, if any. Throws Failure if the box does not fit or the host is unstable.
FoundHost find_host(const LatticeFit &fit, const SampleLayout &layout,
                    const std::optional<Matrix3d> &declared_cell, ForceField &force_field,
                    const Communicator &ranks);

}  // namespace multipole_bc
