#include "model/correctors.h"

#include "farfield/line/cut.h"
#include "model/infinite_crystal.h"
#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

// In atomic spacings. Its sources have a few times the squared norm of all that lie outside.
constexpr double telling_layer = 1.0;
// Of the force scale. A stronger source is part of the core, and correctors would grow with every
// update. Once they are in use, twice as much is allowed, so that they do not come and go.
constexpr double strongest_source = 0.015;
// Of the radius. A dislocation's sources go on beyond it, where few multipoles cannot stand for
// them.
constexpr double expanded_share = 0.6;

// Of a dislocation's sources, the part on the free sites that its correctors take over.
Field beyond_multipoles(const Model &model, const Field &sources) {
  const Domain &domain = model.domain();
  if (model.method().predictor != PredictorKind::Multipole) return domain.free.zeros();
  return weighted(domain.free, domain.free.taken_from(domain.sources, sources), [&](double r) {
    return smooth_step((r / domain.free.radius() - expanded_share) / (1.0 - expanded_share));
  });
}

}  // namespace

bool needs_correctors(const Model &model, const Field &sources, double force_tolerance) {
  const Host &host = model.host();
  // A dislocation's are as strong as its core's own field.
  if (host.crystal.slip() != nullptr) return model.method().window == Window::Sharp;
  // With doubtful force constants or images, what looks anharmonic is the far field's own error.
  if (!model.method().has_correctors() || host.roughness.spread > 0.0 ||
      model.far_field().image_density() > 0.0) {
    return false;
  }
  const Region &free = model.domain().free;
  const double inner = free.radius() - telling_layer * host.crystal.spacing();
  double squares = 0.0;
  free.for_owned([&](const Site &, Index n, const Vector3d &x) {
    if (free.distance(x) > inner) squares += sources.row(n).squaredNorm();
  });
  squares = model.ranks().sum(squares);
  return squares > force_tolerance * force_tolerance &&
         squares > host.round_off() * host.force_constants.stiffness();
}

std::optional<Field> outer_part(const Model &model, const State &state, Field sources,
                                const Field &cut) {
  const Domain &domain = model.domain();
  const bool is_dislocation = model.crystal().slip() != nullptr;
  const Field inside = is_dislocation ? beyond_multipoles(model, sources) : Field();
  sources = model.far_field().as_correctors(std::move(sources), cut);
  domain.sources.overwrite(sources, domain.free, domain.free.zeros());
  const double allowed = (state.boundary.outer ? 2.0 : 1.0) * strongest_source;
  const double largest = model.ranks().max(largest_entry(sources.rowwise().norm()));
  if (largest > allowed * model.host().force_scale()) return std::nullopt;
  if (!is_dislocation) return sources;
  Field before = state.boundary.outer.value_or(domain.sources.zeros());
  domain.sources.overwrite(before, domain.free, domain.free.zeros());
  sources = before + with_own_cut_sources(model.host(), model.far_field(), sources - before);
  domain.sources.overwrite(sources, domain.free, inside);
  return sources;
}

std::optional<Field> outer_sources_at(const Model &model, const State &state,
                                      ForceField &force_field) {
  const Timers::Scope timing(model.timers(), Phase::FarField);
  const Domain &domain = model.domain();
  const Surroundings around = surroundings_of(model, state);
  const Field forces =
      SiteCluster(model.host(), model.defect(), domain.cluster, force_field, 0.0, model.symmetry())
          .respond(around.u, state.extras)
          .forces;
  return outer_part(model, state,
                    domain.sources.taken_from(domain.cluster, forces + around.harmonic),
                    around.cut);
}

}  // namespace multipole_bc
