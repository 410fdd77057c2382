#include "kinds/cut.h"

#include <cmath>
#include <utility>
#include <vector>

namespace multipole_bc {

// Above the cut the atoms have moved by b / 2, and below it by -b / 2.
Field sources_on_cut(const Host &host, const Region &region, const Field &u, const Region &target) {
  const VolterraField &line = *region.crystal().dislocation();
  Field sources = target.zeros();
  if (line.is_screw()) return sources;
  const Vector3i burgers = host.crystal.nearest_cells(line.burgers);
  const auto place_of = [&](const Vector3d &x) { return line.in_plane(x + region.centre()); };
  for (const int side : {1, -1}) {
    Field misjoined = region.zeros();  // It is set on the other side of the glide plane.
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

Field with_own_cut_sources(Field change, const std::function<Field(const Field &)> &cut_of,
                           const Communicator &ranks) {
  constexpr int steps = 4;  // The number was chosen by trial. Each step costs a convolution.
  const auto dot = [&](const Field &a, const Field &b) {
    return ranks.sum(a.cwiseProduct(b).sum());
  };
  Field missing = cut_of(change);
  // Each pair holds sources that were tried and their effect on `missing`. The effects are
  // orthonormal.
  std::vector<std::pair<Field, Field>> tried;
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
