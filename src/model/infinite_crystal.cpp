#include "model/infinite_crystal.h"

#include <cmath>
#include <unordered_map>

namespace multipole_bc {

InfiniteCrystal::InfiniteCrystal(const Domain &domain, ForceField &force_field)
    : domain_(domain), force_field_(force_field) {}

// Each rank evaluates its slab with enough of its neighbours' that its own atoms feel no cut.
InfiniteCrystal::SiteResponse InfiniteCrystal::respond(const Defect &defect, const Field &u,
                                                       double hollow_radius) {
  const Region &ball = domain_.cluster;
  const Host &host = domain_.host;
  const Crystal &crystal = host.crystal;
  constexpr int no_atom = 0;
  std::unordered_map<Index, int> other_types;
  for (const Site &site : defect.vacant) other_types[ball.number(site)] = no_atom;
  for (const auto &atom : defect.substitutions) other_types[ball.number(atom.site)] = atom.type;

  Cluster cluster;
  std::vector<Index> atom_of(ball.owned(), -1);
  const Index first = ball.first_owned();
  const Region::Halo halo = ball.with_halo(u, 2.0 * host.cutoff + 0.7 * crystal.bond_length());
  ball.for_sites(
      halo.begin_plane, halo.end_plane, [&](const Site &site, Index number, const Vector3d &x) {
        const auto other = other_types.find(number);
        const int type = other != other_types.end() ? other->second : crystal.types()[site.basis];
        if (type == no_atom || x.norm() < hollow_radius) return;
        if (ball.owns_plane(site.cell[0])) atom_of[number - first] = cluster.size();
        cluster.add(x + halo.values.row(number - halo.first).transpose(), type);
      });
  const Index first_extra = cluster.size();
  for (const auto &atom : defect.extras) cluster.add(atom.position - ball.centre(), atom.type);
  const Response response = force_field_.evaluate(std::move(cluster));

  SiteResponse result{ball.zeros(), VectorXd(ball.owned()),
                      Matrix3Xd::Zero(3, static_cast<Index>(defect.extras.size())), 0.0};
  ball.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const Index atom = atom_of[n];
    result.energies[n] =
        (atom < 0 ? 0.0 : response.energies[atom]) - host.site_energies[site.basis];
    if (atom >= 0) result.forces.row(n) = response.forces.col(atom);
  });
  for (Index e = 0; e < result.extra_forces.cols(); ++e) {
    if (!ball.owns_plane(crystal.nearest_site(defect.extras[e].position).cell[0])) continue;
    result.extra_forces.col(e) = response.forces.col(first_extra + e);
    result.extra_energy += response.energies[first_extra + e];
  }
  ball.ranks().sum_each(result.extra_forces);
  return result;
}

// The cluster's energy holds the work done on its free surface, and lacks the strain energy
// outside. To second order both are sums over the layer of sites that feel the surface:
// (F + F0).u / 2 takes the work out, and u.H[u] / 2 puts the strain energy in.
CrystalState InfiniteCrystal::evaluate(const Defect &defect, const Field &u,
                                       const Predictor &predictor) {
  const Region &cluster = domain_.cluster;
  const Region &sources = domain_.sources;
  const Host &host = domain_.host;
  if (!surface_at_rest_) {
    surface_at_rest_ = respond({}, cluster.zeros(), sources.radius() - 2.0 * host.cutoff);
  }
  const Field cluster_u = cluster.taken_from(predictor.outermost(), u);
  const SiteResponse response = respond(defect, cluster_u, 0.0);
  const Region &stressed = predictor.is_exact() ? sources : cluster;
  const Field harmonic =
      cluster.taken_from(stressed, host.force_constants.apply(predictor.outermost(), u, stressed));

  long double energy = response.extra_energy;
  cluster.for_owned([&](const Site &site, Index n, const Vector3d &) {
    energy += response.energies[n];
    if (sources.number(site) >= 0) return;
    energy += 0.5 * cluster_u.row(n).dot(response.forces.row(n) + surface_at_rest_->forces.row(n) +
                                         harmonic.row(n)) -
              surface_at_rest_->energies[n];
  });
  const double atoms_added =
      static_cast<double>(defect.extras.size()) - static_cast<double>(defect.vacant.size());
  CrystalState state{
      domain_.ranks().sum(static_cast<double>(energy)) - atoms_added * host.energy_per_atom(),
      sources.taken_from(cluster, response.forces), sources.taken_from(cluster, harmonic),
      response.extra_forces};
  state.energy_beyond = anharmonic_energy_beyond(state, sources.taken_from(cluster, cluster_u));
  return state;
}

// The cubic energy is a third of the work of the anharmonic forces, whose density falls as r^-9.
// Its magnitude in the outer layers is continued to infinity. Sites are taken cell by cell, since
// the forces that shift sublattices against each other do next to no net work.
double InfiniteCrystal::anharmonic_energy_beyond(const CrystalState &state, const Field &u) const {
  const Region &ball = domain_.sources;
  const Crystal &crystal = domain_.host.crystal;
  const VectorXd work = (state.forces + state.harmonic_forces).cwiseProduct(u).rowwise().sum();
  const double inner = 0.5 * (domain_.free.radius() + ball.radius());
  Eigen::Vector2d sums = Eigen::Vector2d::Zero();  // of the work, and of r^-9
  ball.for_owned([&](const Site &site, Index, const Vector3d &x) {
    if (site.basis != 0 || x.norm() < inner) return;
    double in_cell = 0.0;
    for (int b = 0; b < crystal.sublattices(); ++b) {
      const Index n = ball.owned_number({site.cell, b});
      if (n < 0) return;
      in_cell += work[n];
    }
    sums += Eigen::Vector2d(std::abs(in_cell), std::pow(x.norm() / ball.radius(), -9));
  });
  ball.ranks().sum_each(sums);
  const double cells_beyond = 4.0 * pi / 6.0 * std::pow(ball.radius(), 3) / crystal.cell_volume();
  return sums[1] > 0.0 ? sums[0] / sums[1] * cells_beyond / 3.0 : 0.0;
}

}  // namespace multipole_bc
