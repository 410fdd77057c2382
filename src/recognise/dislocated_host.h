#pragma once

#include "recognise/host_finder.h"

// Finds the host of a sample that holds a dislocation. See docs/line_method.md, "Finding a
// dislocation", and docs/lines.md, "A dislocation from a cylinder".
namespace multipole_bc {

// Atoms around a dislocation show their lattice only to a strain of about 1e-3. The host therefore
// gets the `declared` primitive cell, which the caller has checked against the atoms. Without a
// declared cell, it gets the stress-free cell scaled to the line's period, if that fits the atoms,
// and otherwise the fitted cell. The call is collective.
FoundHost find_dislocated_host(const LatticeFit &fit, const std::optional<Matrix3d> &declared,
                               ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
