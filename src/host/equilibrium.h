#pragma once

#include "host/host.h"
#include "record/record.h"

// Newton iterations on the perfect crystal. They throw Failure if it is unstable on the way.
namespace multipole_bc {

// Brings the basis to its internal equilibrium, and returns the shifts that were made.
VectorXd settle_basis(Host &host, ForceField &force_field, const Communicator &ranks);
// The type, position and shift of each sublattice, for a diagnostic.
Value list_shifts(const Crystal &from, const VectorXd &shifts);

// One step: the linear estimate.
Matrix3d cell_without_stress(const Host &host);
// The host at zero stress, as nearly as the potential's noise allows. `pivot` stays in place.
Host relax_cell(Host host, const Vector3d &pivot, ForceField &force_field,
                const Communicator &ranks);
// The largest strain that relax_cell would still make.
double strain_left(const Host &host);
// The deformation gradient that removes the host's stress. Never throws.
Matrix3d stress_free_deformation(const Host &host, ForceField &force_field,
                                 const Communicator &ranks);

}  // namespace multipole_bc
