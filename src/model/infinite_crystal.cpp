#include "model/infinite_crystal.h"

#include <utility>

#include "farfield/core_links.h"
#include "farfield/line/cut.h"

namespace multipole_bc {
namespace {

InfiniteCrystal perfect_crystal(const Region &sources) {
  return {0.0, {sources.zeros(), VectorXd::Zero(sources.owned()), {}, {}}, sources.zeros(), {}};
}

bool is_perfect(const Model &model, const State &state) {
  // In bond lengths. The energy of such moves is far below round-off.
  constexpr double unmoved = 1e-9;
  return model.defect().size() == 0 &&
         !model.ranks().any(!state.u.isZero(unmoved * model.crystal().bond_length()));
}

// The perfect crystal should give zero. With the defect, the atoms are numbered a little otherwise.
double noise_in_sum(const Model &model, ForceField &force_field) {
  const Region &cluster = model.domain().cluster;
  const SiteResponse perfect =
      SiteCluster(model.host(), {}, cluster, force_field).respond(cluster.zeros(), {});
  const double sum = perfect.energies.sum() - model.surface_at_rest(force_field).energies.sum();
  return std::abs(model.ranks().sum(sum)) +
         model.host().roughness.site_noise * std::sqrt(static_cast<double>(cluster.size()));
}

// The same sites as those of Model::surface_at_rest, halfway to `u`.
Field surface_forces_halfway(const Model &model, const Field &u, ForceField &force_field) {
  return SiteCluster(model.host(), {}, model.domain().cluster, force_field,
                     model.domain().hollow_radius(), model.symmetry())
      .respond(0.5 * u, {})
      .forces;
}

}  // namespace

// The way is short enough for Simpson's rule.
double mismatch_on_way_back(const Model &model, SiteCluster &atoms, const Field &u,
                            const Matrix3Xd &extras, const SiteResponse &start) {
  const double longest = 3e-3 * model.crystal().bond_length();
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

Surroundings surroundings_of(const Model &model, const State &state) {
  const Region &cluster = model.domain().cluster;
  const Region &outermost = model.far_field().outermost();
  Field u = model.far_field().field(state.boundary, outermost);
  give_symmetry_of(model, state, outermost, u);
  outermost.overwrite(u, model.domain().coupled, state.u);
  fill_vacant_sites(model.host(), model.defect(), outermost, u);
  const bool is_wider = outermost.radius() > cluster.radius();
  const Region &stressed = is_wider ? cluster : model.domain().sources;
  Field harmonic =
      cluster.taken_from(stressed, model.host().force_constants.apply(outermost, u, stressed));
  Field cut;
  if (model.crystal().line()) cut = cut_sources(model.host(), outermost, u, model.domain().sources);
  return {is_wider ? cluster.taken_from(outermost, u) : std::move(u), std::move(harmonic),
          std::move(cut)};
}

// The cluster's energy holds the work done on its free surface, and lacks the strain energy
// outside. Both are sums over the layer of sites that feel the surface: the work of their forces on
// the way from the lattice takes the first out, and u.H[u] / 2 puts the second in. The trapezoidal
// rule gives that work to second order in u. Where the third matters, Simpson's rule takes its
// place, and the anharmonic energy outside is added.
InfiniteCrystal evaluate_infinite_crystal(const Model &model, const State &state,
                                          ForceField &force_field) {
  const Region &cluster = model.domain().cluster;
  const Region &sources = model.domain().sources;
  const Host &host = model.host();
  if (is_perfect(model, state)) return perfect_crystal(sources);

  const SiteResponse &at_rest = model.surface_at_rest(force_field);
  auto [u, harmonic, no_cut] = surroundings_of(model, state);
  const std::vector<Index> rows = model.domain().surface_rows();
  const Field surface_u = u(rows, Eigen::all);
  long double energy = 0.5 * surface_u.cwiseProduct(harmonic(rows, Eigen::all)).sum();
  InfiniteCrystal crystal;
  crystal.harmonic_forces = sources.taken_from(cluster, std::exchange(harmonic, {}));

  if (host.roughness.site_noise > 0.0) crystal.energy_mismatch = noise_in_sum(model, force_field);
  SiteResponse &response = crystal.response;
  {
    SiteCluster atoms(host, model.defect(), cluster, force_field, 0.0, model.symmetry());
    response = atoms.respond(u, state.extras);
    if (host.roughness.slope_mismatch > 0.0) {
      crystal.energy_mismatch += mismatch_on_way_back(model, atoms, u, state.extras, response);
    }
  }
  Field mean_forces = 0.5 * (response.forces(rows, Eigen::all) + at_rest.forces);
  response.energies(rows) -= at_rest.energies;
  energy += response.energies.cast<long double>().sum();
  keep_on_sources(model.domain(), response);

  Tail &beyond = crystal.energy_beyond =
      tail_of_energy(model.domain(),
                     (response.forces + crystal.harmonic_forces)
                         .cwiseProduct(sources.taken_from(cluster, u))
                         .rowwise()
                         .sum(),
                     double(model.defect().size()));
  // With doubtful force constants, what looks anharmonic may be quadratic.
  if (beyond.size > host.round_off() && host.roughness.spread == 0.0) {
    const Field halfway = surface_forces_halfway(model, u, force_field)(rows, Eigen::all);
    mean_forces = (mean_forces + 2.0 * halfway) / 3.0;
  } else {
    beyond = {0.0, beyond.size, beyond.size};
  }
  energy += surface_u.cwiseProduct(mean_forces).sum();
  const double atoms_added = model.atoms_in(cluster) - static_cast<double>(cluster.size());
  crystal.formation_energy = model.ranks().sum(static_cast<double>(energy)) + beyond.value +
                             response.extra_energies.sum() - atoms_added * host.energy_per_atom();
  return crystal;
}

}  // namespace multipole_bc
