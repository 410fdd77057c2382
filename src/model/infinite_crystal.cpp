#include "model/infinite_crystal.h"

#include "farfield/core_links.h"
#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

InfiniteCrystal perfect_crystal(const Region &sources) {
  return {0.0, {sources.zeros(), VectorXd::Zero(sources.owned()), {}, {}}, sources.zeros()};
}

bool is_perfect(const Model &model, const State &state) {
  // In bond lengths. The energy of such moves is far below round-off.
  constexpr double unmoved = 1e-9;
  return model.defect().size() == 0 &&
         !model.ranks().any(!state.u.isZero(unmoved * model.crystal().bond_length()));
}

// What the energy changes by beyond the work of the forces, when the far atoms go back to their
// sites and the near ones part of the way. The way is short enough for Simpson's rule.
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

// The perfect crystal should give zero. With the defect, the atoms are numbered a little otherwise.
double noise_in_sum(const Model &model, ForceField &force_field) {
  const Region &cluster = model.domain().cluster;
  const SiteResponse perfect =
      SiteCluster(model.host(), {}, cluster, force_field).respond(cluster.zeros(), {});
  const VectorXd &at_rest = model.surface_at_rest(force_field).energies;
  double sum = 0.0;
  cluster.for_owned([&](const Site &site, Index n, const Vector3d &) {
    sum += perfect.energies[n] - (model.domain().sources.number(site) < 0 ? at_rest[n] : 0.0);
  });
  return std::abs(model.ranks().sum(sum)) +
         model.host().roughness.site_noise * std::sqrt(static_cast<double>(cluster.size()));
}

}  // namespace

// The cluster's energy holds the work done on its free surface, and lacks the strain energy
// outside. To second order both are sums over the layer of sites that feel the surface:
// (F + F0).u / 2 takes the work out, and u.H[u] / 2 puts the strain energy in.
InfiniteCrystal evaluate_infinite_crystal(const Model &model, const State &state,
                                          ForceField &force_field) {
  const Region &cluster = model.domain().cluster;
  const Region &sources = model.domain().sources;
  const Region &outermost = model.far_field().outermost();
  const Host &host = model.host();
  if (is_perfect(model, state)) return perfect_crystal(sources);

  Field u = model.far_field().field(state.boundary, outermost);
  give_symmetry_of(model, state, outermost, u);
  outermost.overwrite(u, model.domain().coupled, state.u);
  fill_vacant_sites(host, model.defect(), outermost, u);
  const Region &stressed = outermost.radius() > cluster.radius() ? cluster : sources;
  const Field harmonic =
      cluster.taken_from(stressed, host.force_constants.apply(outermost, u, stressed));
  u = cluster.taken_from(outermost, u);
  const SiteResponse &at_rest = model.surface_at_rest(force_field);
  double mismatch = host.roughness.site_noise > 0.0 ? noise_in_sum(model, force_field) : 0.0;
  const SiteResponse response = [&] {
    SiteCluster atoms(host, model.defect(), cluster, force_field, 0.0, model.symmetry());
    SiteResponse here = atoms.respond(u, state.extras);
    if (host.roughness.slope_mismatch > 0.0) {
      mismatch += mismatch_on_way_back(model, atoms, u, state.extras, here);
    }
    return here;
  }();

  InfiniteCrystal crystal{0.0,
                          {sources.taken_from(cluster, response.forces), VectorXd(sources.owned()),
                           response.extra_forces, response.extra_energies},
                          sources.taken_from(cluster, harmonic)};
  crystal.energy_mismatch = mismatch;
  long double energy = 0.0;
  cluster.for_owned([&](const Site &site, Index n, const Vector3d &) {
    energy += response.energies[n];
    if (const Index inner = sources.owned_number(site); inner >= 0) {
      crystal.response.energies[inner] = response.energies[n];
      return;
    }
    energy += 0.5 * u.row(n).dot(response.forces.row(n) + at_rest.forces.row(n) + harmonic.row(n)) -
              at_rest.energies[n];
  });
  const double atoms_added = model.atoms_in(cluster) - static_cast<double>(cluster.size());
  crystal.formation_energy = model.ranks().sum(static_cast<double>(energy)) +
                             response.extra_energies.sum() - atoms_added * host.energy_per_atom();
  crystal.energy_beyond =
      model.far_field().energy_beyond((crystal.response.forces + crystal.harmonic_forces)
                                          .cwiseProduct(sources.taken_from(cluster, u))
                                          .rowwise()
                                          .sum());
  return crystal;
}

}  // namespace multipole_bc
