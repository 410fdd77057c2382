#pragma once

#include "crystal/ball.h"
#include "crystal/elasticity.h"
#include "crystal/free_region.h"
#include "farfield/long_waves.h"

namespace multipole_bc {

// The host and the concentric balls of one calculation. Only `shell` needs the user's atoms; the
// larger balls are filled with the far field when the result is evaluated.
struct Domain {
  // Throws Failure if the host is unstable.
  Domain(Host probed, const FreeRegion &region, const Communicator &ranks);

  Host host;
  Elasticity elasticity;
  LongWaves waves;
  Ball shell;    // the free and the clamped sites
  Ball free;     // radius R
  Ball sources;  // the anharmonic forces are summed to here, and extrapolated beyond
  Ball cluster;  // all that the forces on `sources` depend on

  const Communicator &ranks() const { return shell.ranks(); }
};

}  // namespace multipole_bc
