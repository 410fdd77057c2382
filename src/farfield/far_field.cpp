#include "farfield/far_field.h"

namespace multipole_bc {

FarField::FarField(const Medium &medium, Domain domain, const Method &method)
    : medium_(medium),
      method_(method),
      domain_(std::move(domain)),
      outermost_(domain_.cluster.resized(
          domain_.cluster.radius() + (is_exact() ? 0.0 : medium.host().force_constants.range()))) {}

Field FarField::field(const Boundary &boundary, const Region &region) const {
  if (boundary.is_zero()) return region.zeros();
  if (!is_exact()) {
    Field u = multipole_field(boundary, region);
    if (boundary.outer) u += green(domain_.sources, *boundary.outer, region);
    return u;
  }
  if (!boundary.outer) return green(domain_.free, boundary.sources, region);
  Field all = *boundary.outer;
  domain_.sources.overwrite(all, domain_.free, boundary.sources);
  return green(domain_.sources, all, region);
}

}  // namespace multipole_bc
