#pragma once

#include "host/host.h"

namespace multipole_bc {

// The concentric regions of one model. A solver moves the atoms of `coupled`; the larger ones are
// filled with the far field when the result is evaluated.
struct Domain {
  Domain(const Host &host, const ReferenceField &reference, const FreeRegion &region,
         const Communicator &ranks)
      : coupled(ReferenceCrystal(host.crystal, reference), region.centre,
                region.radius + shell_width(host), ranks),
        free(coupled.resized(region.radius)),
        sources(coupled.resized(source_radius(host, region.radius))),
        cluster(coupled.resized(sources.radius() + shell_width(host))) {}

  static double shell_width(const Host &host) { return host.range.reach; }
  // Six layers of sites are the fewest from which a power law can be continued. Around a line the
  // sums converge slowly and sites are cheap, so its ring is wide.
  static double source_radius(const Host &host, double radius) {
    const double spacing = host.crystal.spacing();
    const double ring = host.crystal.line() ? std::min(1.5 * radius, 60.0 * spacing) : 0.0;
    return radius + std::max({shell_width(host), 6.0 * spacing, ring});
  }

  // The sites within it have no effect on those between `sources` and the surface of `cluster`.
  double hollow_radius() const { return 2.0 * sources.radius() - cluster.radius(); }
  // This rank's rows of a field on `cluster` that lie outside `sources`.
  std::vector<Index> surface_rows() const { return cluster.rows_outside(sources); }

  Region coupled;  // the free sites and the clamped shell around them
  Region free;     // radius R
  Region sources;  // the anharmonic forces are summed to here, and extrapolated beyond
  Region cluster;  // all that the forces on `sources` depend on
};

}  // namespace multipole_bc
