#include "farfield/domain.h"

#include <cmath>

#include "farfield/force_moments.h"
#include "farfield/point/lattice_green.h"

namespace multipole_bc {

Domain::Domain(Host probed, const FreeRegion &region, const Communicator &ranks)
    : host(std::move(probed)),
      elasticity(host),
      waves(host, max_terms + 2),
      coupled(host.crystal, region.centre, region.radius + 2.0 * host.cutoff, ranks),
      free(coupled.resized(region.radius)),
      sources(
          coupled.resized(region.radius + std::max(2.0 * host.cutoff,
                                                   6.0 * std::cbrt(host.crystal.site_volume())))),
      cluster(coupled.resized(sources.radius() + 2.0 * host.cutoff)) {
  periodic_inverse(host, std::max(host.force_constants.range(), 8.0 * host.crystal.bond_length()));
}

}  // namespace multipole_bc
