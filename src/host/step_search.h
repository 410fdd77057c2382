#pragma once

#include "host/force_field.h"
#include "host/steps.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// Finds and measures the potential's steps and kinks near the shells of a crystal with these
// `pairs`. They are not placed yet. A smooth potential costs two calls with a few hundred atoms.
// The call is collective. See docs/method.md, "Steps at a cut-off".
Steps find_steps(const Crystal &crystal, const std::vector<HostPair> &pairs,
                 ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
