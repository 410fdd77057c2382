#include "farfield/domain.h"

#include <cmath>

#include "farfield/force_moments.h"
#include "farfield/lattice_green.h"

namespace multipole_bc {

Domain::Domain(Host probed, const FreeRegion &region, const Communicator &ranks)
    : host(std::move(probed)),
      elasticity(host),
      waves(host, max_terms + 2),
      shell(host.crystal, region.centre, region.radius + 2.0 * host.cutoff, ranks),
      free(shell.resized(region.radius)),
      sources(shell.resized(region.radius + std::max(2.0 * host.cutoff,
                                                     6.0 * std::cbrt(host.crystal.site_volume())))),
      cluster(shell.resized(sources.radius() + 2.0 * host.cutoff)) {
  periodic_inverse(host, std::max(host.force_constants.range(), 8.0 * host.crystal.bond_length()));
}

}  // namespace multipole_bc
