#include "kinds/dislocation_seed.h"

#include <algorithm>

#include "host/batch.h"
#include "support/expect.h"
#include "tasks/relax.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// The core forms within a free radius of this many Burgers vectors.
constexpr double first_burgers_vectors = 11.0;
// The sites within this many bond lengths of the line get forces of this share of the force scale.
// Those move atoms by about that share of a bond, which is too little to leave a minimum.
constexpr double shaken_radius = 3.0;
constexpr double core_shake = 3e-3;

// Returns the elastic field, with its core shaken off any symmetric saddle.
Seed seed_of_dislocation(const DefectKind &kind, const Communicator &ranks) {
  const Vector3d &centre = kind.crystal().dislocation()->centre;
  const Region near(kind.crystal(), centre, shaken_radius * kind.crystal().bond_length());
  const Field shakes =
      core_shake * kind.host().force_scale() * random_moves(near.size(), 1).transpose();
  return seed_with_sources({kind, {{}, {}, {}, {centre}}, {}, ranks},
                           ranks.rank() == 0 ? near.entries_of(shakes) : std::vector<SiteVector>());
}

}  // namespace

Seed relaxed_dislocation(const std::shared_ptr<const DefectKind> &kind,
                         const Resources &resources) {
  expect(kind->crystal().dislocation() != nullptr, "the kind is a dislocation");
  const VolterraField &line = *kind->crystal().dislocation();
  const Seed start = seed_of_dislocation(*kind, resources.ranks);
  const double radius =
      std::max(kind->trusted_radius(0.0), first_burgers_vectors * line.burgers.norm());
  const Model model(kind, start.defect, {line.centre, radius}, Method::fastest(), resources.ranks,
                    resources.timers);
  return seed_from_state(
      model, roughly_relaxed(model, start, resources.force_field, resources.monitor), *kind);
}

}  // namespace multipole_bc
