#pragma once

#include "host/host.h"

// A probe moves one atom in a small perfect cluster. See docs/method.md, "Measuring the host".
namespace multipole_bc {

// Measures the host by central differences with moves of `step` bond lengths, in one call of the
// potential. Of the roughness it sets only the slope mismatch, from how the stress differs from the
// energy's slope.
Host probe_with_step(const Crystal &crystal, const Range &range, double step,
                     ForceField &force_field, const Communicator &ranks);

// Returns the relative error with which the force constants predict the forces of such a move along
// one direction. Each bond has the weight rho^2, as in the elastic constants. This costs a third of
// probe_with_step().
double miss_of_constants(const Host &host, double step, ForceField &force_field,
                         const Communicator &ranks);

}  // namespace multipole_bc
