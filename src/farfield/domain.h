#pragma once

#include "farfield/long_waves.h"
#include "host/elasticity.h"
#include "lattice/region.h"
#include "recognise/free_region.h"

namespace multipole_bc {

// The host and the concentric balls of one calculation. Only `coupled` needs the user's atoms; the
// larger balls are filled with the far field when the result is evaluated.
struct Domain {
  // Throws Failure if the host is unstable.
  Domain(Host probed, const FreeRegion &region, const Communicator &ranks);

  Host host;
  Elasticity elasticity;
  LongWaves waves;
  Region coupled;  // the free and the clamped sites
  Region free;     // radius R
  Region sources;  // the anharmonic forces are summed to here, and extrapolated beyond
  Region cluster;  // all that the forces on `sources` depend on

  const Communicator &ranks() const { return coupled.ranks(); }
};

}  // namespace multipole_bc
