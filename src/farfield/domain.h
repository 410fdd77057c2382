#pragma once

#include "host/host.h"

namespace multipole_bc {

// The concentric regions of one model. A solver moves the atoms of `coupled`. The larger regions
// are filled with the far field when a result is evaluated. See docs/method.md, "Regions and
// symbols".
struct Domain {
  // The source region reaches at least this many atomic spacings beyond the free one. By trial,
  // that is the fewest from which a power law can be continued.
  static constexpr double least_ring = 6.0;
  // Around a line the sums converge slowly and sites are cheap. Its ring is this multiple of the
  // free radius, up to this many atomic spacings. Both were chosen by trial.
  static constexpr double line_ring = 1.5, widest_line_ring = 60.0;

  Domain(const Host &host, const ReferenceField &reference, const FreeRegion &region,
         const Communicator &ranks)
      : coupled(ReferenceCrystal(host.crystal, reference), region.centre,
                region.radius + shell_width(host), ranks),
        free(coupled.resized(region.radius)),
        sources(coupled.resized(source_radius(host, region.radius))),
        cluster(coupled.resized(sources.radius() + shell_width(host))) {}

  // Returns the same regions with all radii less by `length`. Their planes keep their owners.
  Domain smaller_by(double length) const {
    Domain smaller = *this;
    for (Region *one : {&smaller.coupled, &smaller.free, &smaller.sources, &smaller.cluster}) {
      *one = one->resized(one->radius() - length);
    }
    return smaller;
  }

  static double shell_width(const Host &host) { return host.range.reach; }
  // Returns the radius of the source region for a free radius.
  static double source_radius(const Host &host, double radius) {
    const double spacing = host.crystal.spacing();
    const double ring =
        host.crystal.line() ? std::min(line_ring * radius, widest_line_ring * spacing) : 0.0;
    return radius + std::max({shell_width(host), least_ring * spacing, ring});
  }

  // The sites within this radius have no effect on those of surface_rows().
  double hollow_radius() const { return 2.0 * sources.radius() - cluster.radius(); }
  // Returns this rank's rows of a field on `cluster` that lie outside `sources`.
  std::vector<Index> surface_rows() const { return cluster.rows_outside(sources); }

  Region coupled;  // It holds the free sites and the clamped shell around them.
  Region free;     // Its radius is the free radius R.
  Region sources;  // The anharmonic forces are summed out to its radius R_s.
  Region cluster;  // It holds all sites that the forces on `sources` depend on.
};

}  // namespace multipole_bc
