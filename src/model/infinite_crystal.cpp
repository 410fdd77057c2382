#include "model/infinite_crystal.h"

#include <utility>

#include "farfield/core_links.h"
#include "model/calibration.h"

namespace multipole_bc {
namespace {

// No site moves farther than this on its way back, in bond lengths. The value was chosen by trial,
// as short enough for Simpson's rule.
constexpr double longest_way_back = 3e-3;
// Atoms that have moved by fewer bond lengths have an energy far below round-off.
constexpr double unmoved = 1e-9;

}  // namespace

bool is_perfect(const Model &model, const State &state) {
  return model.defect().size() == 0 &&
         !model.ranks().any(!state.u.isZero(unmoved * model.crystal().bond_length()));
}

double mismatch_on_way_back(const Model &model, SiteCluster &atoms, const Field &u,
                            const Matrix3Xd &extras, const SiteResponse &start) {
  const double longest = longest_way_back * model.crystal().bond_length();
  const Field way = (-longest / u.rowwise().norm().array().max(longest)).matrix().asDiagonal() * u;
  const SiteResponse middle = atoms.respond(u + 0.5 * way, extras);
  const SiteResponse end = atoms.respond(u + way, extras);
  const double work = (start.forces + 4.0 * middle.forces + end.forces).cwiseProduct(way).sum() / 6;
  return std::abs(model.ranks().sum((end.energies - start.energies).sum() + work) +
                  (end.extra_energies - start.extra_energies).sum());
}

void keep_on_sources(const Domain &domain, SiteResponse &response) {
  response.forces = domain.sources.taken_from(domain.cluster, response.forces);
  VectorXd energies(domain.sources.owned());
  domain.sources.for_owned([&](const Site &site, Index n, const Vector3d &) {
    energies[n] = response.energies[domain.cluster.owned_number(site)];
  });
  response.energies = std::move(energies);
}

ExtendedField extend_by_far_field(const Model &model, const State &state) {
  return extend_by(model, state, far_field_of(model, state));
}

Field far_field_of(const Model &model, const State &state) {
  const Region &outermost = model.far_field().outermost();
  Field far = model.far_field().field(state.boundary, outermost);
  give_symmetry_of(model, state, outermost, far);
  return far;
}

ExtendedField extend_by(const Model &model, const State &state, Field far) {
  const Region &cluster = model.domain().cluster;
  const Region &outermost = model.far_field().outermost();
  Field u = std::move(far);
  outermost.overwrite(u, model.domain().coupled, state.u);
  fill_vacant_sites(model.host(), model.defect(), outermost, u);
  const bool is_wider = outermost.radius() > cluster.radius();
  const Region &stressed = is_wider ? cluster : model.domain().sources;
  Field harmonic =
      cluster.taken_from(stressed, model.host().force_constants.apply(outermost, u, stressed));
  Field cut = model.kind().cut_sources(model, outermost, u);
  return {is_wider ? cluster.taken_from(outermost, u) : std::move(u), std::move(harmonic),
          std::move(cut)};
}

double volume_of_sources(const Model &model) {
  return double(model.domain().sources.size()) * model.crystal().site_volume();
}

// A table's noise matters less once the strain at the edge of Domain::sources is small, because the
// sites within have then felt it already.
double uncertainty_of_stiffness(const Model &model, const Result &result) {
  const Roughness &roughness = model.host().roughness;
  const double strain =
      model.crystal().length() * largest_entry(result.relaxation_volume) / volume_of_sources(model);
  return roughness.spread + roughness.slight_spread *
                                std::min(1.0, strain / calibration::noisy_table::full_noise_strain);
}

}  // namespace multipole_bc
