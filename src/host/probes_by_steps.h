#pragma once

#include "host/host.h"

namespace multipole_bc {

// Does what probe_with_step() does, with the potential's `steps` moved away from the shells. It
// places the steps for this crystal, and stores them in the host. The moves must be so short that a
// small dilation keeps them clear of the steps. See docs/method.md, "Steps at a cut-off".
Host probe_among_steps(const Crystal &crystal, const Range &range, double step, Steps steps,
                       ForceField &force_field, const Communicator &ranks);

// Returns the stress that the host has with its steps where the potential has them.
Matrix3d stress_with_steps(const Host &host);

}  // namespace multipole_bc
