#include "model/site_cluster.h"

#include "host/shortcuts.h"
#include "recognise/census.h"
#include "support/expect.h"

namespace multipole_bc {
namespace {

// A state counts as symmetric if no atom is off by more bond lengths than this. The energy changes
// only to second order in that part, which is far below round-off.
constexpr double ignored_asymmetry = 1e-9;
// A far field's asymmetry of up to this many bond lengths is taken for the error of its quadrature.
// The value was chosen by trial.
constexpr double quadrature_error = 1e-6;

PointGroup symmetry_of_atoms(Field u, const Defect &defect, const Region &region,
                             const PointGroup &group) {
  for (const Site &site : defect.vacant) {
    if (const Index row = region.owned_number(site); row >= 0) u.row(row).setZero();
  }
  return symmetry_of(u, region, group, ignored_asymmetry);
}

}  // namespace

Occupation::Occupation(const Defect &defect, const Region &region)
    : host_types_(region.crystal().types()) {
  for (const Site &site : defect.vacant) other_types_[region.number(site)] = no_atom;
  for (const auto &atom : defect.substitutions) other_types_[region.number(atom.site)] = atom.type;
}

SiteCluster::SiteCluster(const Host &host, Defect defect, const Region &ball,
                         ForceField &force_field, double hollow_radius, PointGroup symmetry)
    : host_(host),
      defect_(std::move(defect)),
      region_(ball),
      force_field_(force_field),
      hollow_radius_(hollow_radius),
      symmetry_(std::move(symmetry)) {}

SiteCluster::SiteCluster(const DefectKind &kind, Defect defect, const Region &region,
                         ForceField &force_field, double hollow_radius, PointGroup symmetry)
    : SiteCluster(kind.host(), std::move(defect), region, force_field, hollow_radius,
                  std::move(symmetry)) {
  kind_ = &kind;
}

Shortcut shortcut_for(const Host &host, ForceField &force_field, const Communicator &ranks) {
  if (host.roughness.site_noise > 0.0) return Shortcut::None;
  return proven_shortcut(host.crystal, force_field, ranks);
}

SiteResponse SiteCluster::respond(const Field &u, const Matrix3Xd &extras, double strain) {
  if (!shortcut_) {
    shortcut_ = shortcut_for(host_, force_field_, region_.ranks());
    moved_steps_.emplace(force_field_, host_.roughness.steps,
                         kind_ != nullptr ? kind_->rules().far_field_strain : Step::near_gap);
    if (kind_ != nullptr)
      periodic_ = kind_->periodic_cluster(moved_steps_->potential(), *shortcut_, region_.ranks());
  }
  if (shortcut_ == Shortcut::None || periodic_) return respond_in_slab(u, extras, strain);
  place_wedge(u, extras);
  const Wedge &wedge = wedge_.value();
  if (!held_) held_ = moved_steps_.value().potential().hold(wedge.cluster());
  return wedge.unfold(held_->evaluate(wedge.cluster().positions));
}

// This tries the whole group, then the part of it that the state seems to have, and then none.
void SiteCluster::place_wedge(const Field &u, const Matrix3Xd &extras) {
  const double slack = ignored_asymmetry * host_.crystal.bond_length();
  for (bool is_first_try = true;; is_first_try = false) {
    if (!is_first_try || !wedge_ || !wedge_->covers(u, extras)) {
      held_.reset();
      symmetry_ = exact_subgroup(symmetry_, host_.crystal, defect_, extras, slack);
      wedge_.emplace(Wedge::Plan{host_, defect_, region_, hollow_radius_, shortcut_.value()},
                     symmetry_, u, extras);
    }
    const bool is_plain = symmetry_.size() == 1;
    expect(wedge_->is_whole() || !is_plain, "the identity maps a region onto itself");
    if (wedge_->is_whole() && (wedge_->place(u, extras) <= slack || is_plain)) return;
    symmetry_ = is_first_try ? symmetry_of_atoms(u, defect_, region_, symmetry_) : PointGroup{};
  }
}

void SiteCluster::list_slab(const Region::Halo &halo) {
  const Occupation occupation(defect_, region_);
  region_.for_sites(halo.begin_plane, halo.end_plane,
                    [&](const Site &site, Index number, const Vector3d &x) {
                      const int type = occupation.type(site, number);
                      if (type == Occupation::no_atom || region_.distance(x) < hollow_radius_)
                        return;
                      slab_.add(region_.crystal().place(site) - region_.centre(), type);
                      slab_sites_.emplace_back(slab_.positions.back(), number);
                    });
  for (const Defect::Extra &atom : defect_.extras) slab_.add(atom.position, atom.type);
}

Response SiteCluster::evaluate_slab(double strain) {
  if (periodic_) return periodic_->evaluate(slab_, strain);
  if (!held_) held_ = moved_steps_.value().potential().hold(slab_);
  return held_->evaluate(slab_.positions);
}

SiteResponse SiteCluster::respond_in_slab(const Field &u, const Matrix3Xd &extras, double strain) {
  const ReferenceCrystal &crystal = region_.crystal();
  Index first_extra = 0;
  {
    // Two atoms may each be off their sites towards one another, so the halo is wider than the
    // reach.
    const double slack = 2.0 * Crystal::capture_radius * crystal.bond_length();
    const Region::Halo halo = region_.with_halo(u, Domain::shell_width(host_) + slack);
    if (slab_.size() == 0) list_slab(halo);
    for (const auto &[x, number] : slab_sites_) {
      slab_.positions[first_extra++] = x + halo.values.row(number - halo.first).transpose();
    }
  }
  expect(first_extra + extras.cols() == slab_.size(), "each extra atom has a position");
  for (Index e = 0; e < extras.cols(); ++e) {
    slab_.positions[first_extra + e] = extras.col(e) - region_.centre();
  }
  const Response response = evaluate_slab(strain);

  SiteResponse result{region_.zeros(), VectorXd(region_.owned()), Matrix3Xd::Zero(3, extras.cols()),
                      VectorXd::Zero(extras.cols())};
  region_.for_owned([&](const Site &site, Index n, const Vector3d &) {
    result.energies[n] = -host_.site_energies[site.basis];
  });
  const Index first = region_.first_owned();
  for (Index atom = 0; atom < first_extra; ++atom) {
    const Index n = slab_sites_[atom].second - first;
    if (n < 0 || n >= result.energies.size()) continue;
    result.energies[n] += response.energies[atom];
    result.forces.row(n) = response.forces.col(atom);
  }
  for (Index e = 0; e < extras.cols(); ++e) {
    if (!region_.owns_plane(crystal.nearest_site(extras.col(e)).cell[0])) continue;
    result.extra_forces.col(e) = response.forces.col(first_extra + e);
    result.extra_energies[e] = response.energies[first_extra + e];
  }
  region_.ranks().sum_each(result.extra_forces);
  region_.ranks().sum_each(result.extra_energies);
  return result;
}

void give_symmetry_of(const Model &model, const State &state, const Region &region, Field &far) {
  const double bond = model.crystal().bond_length();
  const PointGroup exact = exact_subgroup(model.symmetry(), model.crystal(), model.defect(),
                                          state.extras, ignored_asymmetry * bond);
  const Symmetriser symmetriser(
      symmetry_of_atoms(state.u, model.defect(), model.domain().coupled, exact), region);
  // The solver has projected what is left of a supercell's images out of the shell.
  if (model.far_field().has_images_removed() && model.method().allows_one_solve()) {
    symmetriser.apply(far);
  } else {
    symmetriser.remove_noise(far, quadrature_error * bond);
  }
}

Cluster own_atoms(const Defect &defect, const Region &region, const Field &u) {
  const Occupation occupation(defect, region);
  const Index first = region.first_owned();
  Cluster atoms;
  region.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const int type = occupation.type(site, first + n);
    if (type == Occupation::no_atom) return;
    atoms.add(region.crystal().place(site) + u.row(n).transpose(), type);
  });
  if (region.ranks().rank() == 0) {
    for (const Defect::Extra &atom : defect.extras) atoms.add(atom.position, atom.type);
  }
  return atoms;
}

}  // namespace multipole_bc
