#pragma once

#include "host/host.h"

namespace multipole_bc {

// The host as central differences show it, with moves of `step` bond lengths, in one force
// evaluation. Of its roughness it knows only how the stress differs from the energy's slope.
Host probe_with_step(const Crystal &crystal, const Range &range, double step,
                     ForceField &force_field, const Communicator &ranks);

// How badly the host's force constants predict such a move along one direction, as a share, with
// the weight that each bond has in the elastic constants. It costs a third as much.
double miss_of_constants(const Host &host, double step, ForceField &force_field,
                         const Communicator &ranks);

}  // namespace multipole_bc
