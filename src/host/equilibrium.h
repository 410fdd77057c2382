#pragma once

#include "host/host.h"
#include "record/record.h"

// These are Newton iterations on the basis and the cell of the perfect crystal. They are
// collective. See docs/method.md, "Several atoms per cell".
namespace multipole_bc {

// Brings the basis to its internal equilibrium. Returns the shifts that were made, with three
// entries for each sublattice. Throws Failure if they are large, or the host is unstable.
VectorXd settle_basis(Host &host, ForceField &force_field, const Communicator &ranks);
// Lists the type, position and shift of each sublattice, for a diagnostic.
Value list_shifts(const Crystal &from, const VectorXd &shifts);

// Returns the linear estimate of the stress-free cell, which is one Newton step.
Matrix3d cell_without_stress(const Host &host);
// Returns the host at zero stress, as nearly as the potential's noise allows. The point `pivot`
// stays in place. The start may be unstable, and its basis far from equilibrium. Throws Failure if
// the end is unstable, or is another structure.
Host relax_cell(Host host, const Vector3d &pivot, ForceField &force_field,
                const Communicator &ranks);
// Returns the largest component of the strain that would remove the host's stress.
double strain_left(const Host &host);
// Returns the deformation gradient that removes the host's stress. If there is no stable lattice
// without stress, it returns the linear estimate and does not throw.
Matrix3d stress_free_deformation(const Host &host, ForceField &force_field,
                                 const Communicator &ranks);

}  // namespace multipole_bc
