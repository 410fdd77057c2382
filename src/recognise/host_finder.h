#pragma once

#include <optional>

#include "diagnostics/diagnostic.h"
#include "host/kept_hosts.h"
#include "lattice/box.h"
#include "recognise/lattice_fit.h"

// These functions turn a lattice that was fitted to the atoms into the host, with an exact cell and
// measured properties. See docs/method.md, "Measuring the host", and docs/fix_multipole_bc.md, "The
// host and the defect".
namespace multipole_bc {

// Where the host's cell comes from. Restart files store the numbers, so they must not change.
enum class LatticeSource { Atoms = 0, Box = 1, Command = 2, ZeroStress = 3 };

// Returns the words for the log.
const char *describe(LatticeSource source);

struct FoundHost {
  Host host;
  LatticeSource source = LatticeSource::Atoms;
  // The host's cell may be off by this strain. It is zero if the box or the user has fixed the
  // cell.
  double strain_uncertainty = 0.0;
  Diagnostics warnings;
  // This is the field of a dislocation in the atoms, if there is one.
  ReferenceField reference = {};
};

// Returns the fitted lattice, strained to repeat with the box. Throws Failure if the box does not
// fit the lattice.
Crystal lattice_of_box(const LatticeFit &fit, const SampleLayout &layout);

// Turns a fit into the host. It takes the cell from a more exact source if that source agrees with
// the atoms, and brings the basis to its equilibrium. The columns of `declared_cell` are the edges
// of the cell that the user declared, which need not be primitive. The call is collective. It
// throws Failure if the box does not fit or the host is unstable.
FoundHost find_host(const LatticeFit &fit, const SampleLayout &layout,
                    const std::optional<Matrix3d> &declared_cell, KeptHosts &kept,
                    ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
