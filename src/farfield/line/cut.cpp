#include "farfield/line/cut.h"

#include <cmath>
#include <utility>
#include <vector>

namespace multipole_bc {

// Above the cut the atoms have moved by b / 2, and below it by -b / 2.
Field cut_sources(const Host &host, const Region &region, const Field &u, const Region &target) {
  const VolterraField *slip = host.crystal.slip();
  Field sources = target.zeros();
  if (slip == nullptr || slip->is_screw()) return sources;
  const Vector3i burgers = host.crystal.nearest_cells(slip->burgers);
  const auto place_of = [&](const Vector3d &x) { return slip->in_plane(x + region.centre()); };
  for (const int side : {1, -1}) {
    Field misjoined = region.zeros();  // on the other side
    region.for_owned([&](const Site &site, Index n, const Vector3d &x) {
      if (side * place_of(x).y() > 0.0) return;
      const Index neighbour = region.owned_number({site.cell + side * burgers, site.basis});
      if (neighbour >= 0) misjoined.row(n) = u.row(n) - u.row(neighbour);
    });
    const Field pull = host.force_constants.apply(region, misjoined, target);
    target.for_owned([&](const Site &, Index n, const Vector3d &x) {
      if (side * place_of(x).y() > 0.0 && place_of(x).x() < 0.0) sources.row(n) = pull.row(n);
    });
  }
  return sources;
}

Field with_own_cut_sources(const Host &host, const FarField &far_field, Field change) {
  constexpr int steps = 4;
  if (host.crystal.slip()->is_screw()) return change;
  const Domain &domain = far_field.domain();
  const auto cut_of = [&](const Field &sources) {
    const Field cut =
        cut_sources(host, domain.cluster, far_field.green(domain.sources, sources, domain.cluster),
                    domain.sources);
    Field outer = far_field.as_correctors(cut, cut);
    domain.sources.overwrite(outer, domain.free, domain.free.zeros());
    return outer;
  };
  const auto dot = [&](const Field &a, const Field &b) {
    return domain.free.ranks().sum(a.cwiseProduct(b).sum());
  };
  Field missing = cut_of(change);
  std::vector<std::pair<Field, Field>> tried;  // sources, and their orthonormal effects on it
  for (int step = 0; step < steps; ++step) {
    Field sources = missing, effect = missing - cut_of(missing);
    for (const auto &[earlier, its_effect] : tried) {
      const double share = dot(effect, its_effect);
      sources -= share * earlier;
      effect -= share * its_effect;
    }
    const double size = std::sqrt(dot(effect, effect));
    if (size == 0.0) break;
    const double share = dot(missing, effect) / (size * size);
    change += share * sources;
    missing -= share * effect;
    tried.emplace_back(sources / size, effect / size);
  }
  return change;
}

}  // namespace multipole_bc
