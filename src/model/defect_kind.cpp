#include "model/defect_kind.h"

#include <algorithm>
#include <utility>

#include "model/correctors.h"
#include "model/matched_atoms.h"
#include "model/site_cluster.h"

namespace multipole_bc {

DefectKind::DefectKind(std::shared_ptr<const Medium> medium, ReferenceField reference,
                       KindRules rules)
    : medium_(std::move(medium)),
      crystal_(medium_->host().crystal, std::move(reference)),
      rules_(std::move(rules)) {}

double DefectKind::trusted_radius(double extent) const {
  return extent + std::max({host().range.cutoff + crystal_.bond_length(),
                            rules_.trusted_layers * crystal_.spacing(),
                            rules_.trusted_share_of_extent * extent});
}

bool DefectKind::needs_correctors(const Model &model, const Field &sources,
                                  double force_tolerance) const {
  // If the force constants are uncertain, or the far field has a supercell's images, then what
  // looks anharmonic is the far field's own error.
  if (!model.method().has_correctors() || host().roughness.spread > 0.0 ||
      model.far_field().image_density() > 0.0) {
    return false;
  }
  return has_outer_sources(model, sources, force_tolerance);
}

std::optional<Field> DefectKind::corrector_sources(const Model &model, const State &state,
                                                   Field sources, const Field & /*cut*/) const {
  return outside_free_region(model, state, std::move(sources));
}

MatchedAtoms DefectKind::match_again(const Model &model, State state) const {
  Cluster atoms =
      own_atoms(model.defect().with_extras_at(state.extras), model.domain().coupled, state.u);
  const Atoms view{atoms.size(), atoms.size() > 0 ? atoms.positions.front().data() : nullptr,
                   atoms.types.data()};
  return match_atoms(model, std::move(state), view, {});
}

}  // namespace multipole_bc
