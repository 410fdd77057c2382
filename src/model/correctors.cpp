#include "model/correctors.h"

#include "model/infinite_crystal.h"
#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// The outermost layer of the free region is this many atomic spacings thick. Its sources have a few
// times the squared norm of all that lie outside.
constexpr double outermost_layer = 1.0;
// A source above this share of the force scale is part of the core, and correctors would then grow
// with every update. Once they are in use the limit is wider, so that they do not come and go.
constexpr double strongest_source = 0.015;
constexpr double widening_in_use = 2.0;

}  // namespace

bool goes_on_with_correctors(const Model &model, const Boundary &present, const Field &sources) {
  return present.outer || model.kind().needs_correctors(model, sources, 0.0);
}

bool has_outer_sources(const Model &model, const Field &sources, double force_tolerance) {
  const Host &host = model.host();
  const Region &free = model.domain().free;
  const double inner = free.radius() - outermost_layer * host.crystal.spacing();
  double squares = 0.0;
  free.for_owned([&](const Site &, Index n, const Vector3d &x) {
    if (free.distance(x) > inner) squares += sources.row(n).squaredNorm();
  });
  squares = model.ranks().sum(squares);
  return squares > force_tolerance * force_tolerance &&
         squares > host.round_off() * host.force_constants.stiffness();
}

std::optional<Field> outside_free_region(const Model &model, const State &state, Field sources) {
  const Domain &domain = model.domain();
  domain.sources.overwrite(sources, domain.free, domain.free.zeros());
  const double allowed = (state.boundary.outer ? widening_in_use : 1.0) * strongest_source;
  const double largest = model.ranks().max(largest_entry(sources.rowwise().norm()));
  if (largest > allowed * model.host().force_scale()) return std::nullopt;
  return sources;
}

std::optional<Field> outer_sources_at(const Model &model, const State &state,
                                      ForceField &force_field) {
  const Timers::Scope timing(model.timers(), Phase::FarField);
  const Domain &domain = model.domain();
  const ExtendedField around = extend_by_far_field(model, state);
  const Field forces =
      SiteCluster(model.kind(), model.defect(), domain.cluster, force_field, 0.0, model.symmetry())
          .respond(around.u, state.extras)
          .forces;
  return model.kind().corrector_sources(
      model, state, domain.sources.taken_from(domain.cluster, forces + around.harmonic),
      around.cut);
}

}  // namespace multipole_bc
