#include "model/site_cluster.h"

#include "recognise/census.h"

namespace multipole_bc {

Occupation::Occupation(const Defect &defect, const Region &region)
    : host_types_(region.crystal().types()) {
  for (const Site &site : defect.vacant) other_types_[region.number(site)] = no_atom;
  for (const auto &atom : defect.substitutions) other_types_[region.number(atom.site)] = atom.type;
}

SiteCluster::SiteCluster(const Host &host, Defect defect, const Region &region,
                         ForceField &force_field, double hollow_radius, PointGroup symmetry)
    : host_(host),
      defect_(std::move(defect)),
      region_(region),
      force_field_(force_field),
      hollow_radius_(hollow_radius),
      symmetry_(std::move(symmetry)) {}

SiteResponse SiteCluster::respond(const Field &u, const Matrix3Xd &extras) {
  const Crystal &crystal = host_.crystal;
  const Occupation occupation(defect_, region_);
  Cluster cluster;
  std::vector<Index> atom_of(region_.owned(), -1);
  const Index first = region_.first_owned();
  {
    // Two atoms may each be off their sites, towards one another.
    const double slack = 2.0 * Census::capture_radius * crystal.bond_length();
    const Region::Halo halo = region_.with_halo(u, Domain::shell_width(host_) + slack);
    region_.for_sites(halo.begin_plane, halo.end_plane,
                      [&](const Site &site, Index number, const Vector3d &x) {
                        const int type = occupation.type(site, number);
                        if (type == Occupation::no_atom || region_.distance(x) < hollow_radius_)
                          return;
                        if (region_.owns_plane(site.cell[0]))
                          atom_of[number - first] = cluster.size();
                        cluster.add(x + halo.values.row(number - halo.first).transpose(), type);
                      });
  }
  const Index first_extra = cluster.size();
  for (Index e = 0; e < extras.cols(); ++e) {
    cluster.add(extras.col(e) - region_.centre(), defect_.extras[e].type);
  }
  if (!held_) held_ = force_field_.hold(cluster);
  const Response response = held_->evaluate(cluster.positions);

  SiteResponse result{region_.zeros(), VectorXd(region_.owned()), Matrix3Xd::Zero(3, extras.cols()),
                      VectorXd::Zero(extras.cols())};
  region_.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const Index atom = atom_of[n];
    result.energies[n] =
        (atom < 0 ? 0.0 : response.energies[atom]) - host_.site_energies[site.basis];
    if (atom >= 0) result.forces.row(n) = response.forces.col(atom);
  });
  for (Index e = 0; e < extras.cols(); ++e) {
    if (!region_.owns_plane(crystal.nearest_site(extras.col(e)).cell[0])) continue;
    result.extra_forces.col(e) = response.forces.col(first_extra + e);
    result.extra_energies[e] = response.energies[first_extra + e];
  }
  region_.ranks().sum_each(result.extra_forces);
  region_.ranks().sum_each(result.extra_energies);
  return result;
}

Cluster own_atoms(const Defect &defect, const Region &region, const Field &u) {
  const Occupation occupation(defect, region);
  const Index first = region.first_owned();
  Cluster atoms;
  region.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const int type = occupation.type(site, first + n);
    if (type == Occupation::no_atom) return;
    atoms.add(region.crystal().position(site) + u.row(n).transpose(), type);
  });
  if (region.ranks().rank() == 0) {
    for (const Defect::Extra &atom : defect.extras) atoms.add(atom.position, atom.type);
  }
  return atoms;
}

}  // namespace multipole_bc
