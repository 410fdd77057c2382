#pragma once

#include "properties/vibrations/vibrating_host.h"
#include "properties/vibrations/vibrations.h"

// What the vibrations of earlier defects have left in the memo of their host. Each answer has the
// same bits whether it was kept or is new. The functions are collective. See docs/architecture.md,
// "What is kept".
namespace multipole_bc {

// Returns the host's own part of the vibrations.
std::shared_ptr<const VibratingHost> kept_vibrating_host(const SolvedDefect &solved,
                                                         const Resources &resources);

// Returns the vibrations of the very same state, as when several hops start from the same atoms. If
// there are none, it calls `find` and keeps the answer.
Vibrations kept_vibrations(const SolvedDefect &solved, int unstable_modes, double tolerance,
                           const Resources &resources, const std::function<Vibrations()> &find);

}  // namespace multipole_bc
