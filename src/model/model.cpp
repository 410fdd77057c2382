#include "model/model.h"

#include <limits>
#include <utility>

#include "farfield/core_links.h"
#include "model/site_cluster.h"

namespace multipole_bc {

Model::Model(std::shared_ptr<const DefectKind> kind, Defect defect, const FreeRegion &region,
             const Method &method, const Communicator &ranks, Timers &timers)
    : defect_(std::move(defect)) {
  std::unique_ptr<FarField> far_field = kind->medium()->far_field(
      Domain(kind->host(), kind->crystal().field(), region, ranks), method, timers);
  shared_ = std::make_shared<Shared>(
      Shared{std::move(kind), method, &timers, std::move(far_field), std::nullopt});
}

Model Model::with(Defect defect) const {
  Model other = *this;
  other.defect_ = std::move(defect);
  return other;
}

Model Model::smaller_by(double length) const {
  Model smaller = *this;
  smaller.shared_ = std::make_shared<Shared>(
      Shared{shared_kind(), method(), &timers(),
             medium()->far_field(domain().smaller_by(length), method(), timers()), std::nullopt});
  return smaller;
}

double Model::atoms_in(const Region &region) const {
  return double(region.size()) + double(defect_.extras.size()) - double(defect_.vacant.size());
}

// Each site's energy is compared with the same rounded e0, so the errors of all sites add up.
double Model::round_off() const {
  constexpr double roundings =
      8.0;  // A site's energy is off by this many epsilons, chosen by trial.
  const double of_site = std::numeric_limits<double>::epsilon() *
                         (host().energy_scale() + roundings * largest_entry(host().site_energies));
  return (host().round_off() + static_cast<double>(domain().cluster.size()) * of_site) /
         crystal().length();
}

Field Model::sources_of(Field &u) const {
  fill_vacant_sites(host(), defect_, domain().coupled, u);
  return host().force_constants.apply(domain().coupled, u, domain().free);
}

Boundary Model::with_moments(Boundary boundary) const {
  Boundary whole = far_field().boundary_of(std::move(boundary.sources));
  whole.outer = std::move(boundary.outer);
  return whole;
}

PointGroup Model::symmetry() const {
  return subgroup(symmetry_of(defect_, crystal(), domain().free.centre()),
                  [&](const Operation &one) { return host().force_constants.are_invariant(one); });
}

SiteResponse Model::respond_at_surface(const Field &u, ForceField &force_field) const {
  return SiteCluster(kind(), {}, domain().cluster, force_field, domain().hollow_radius(),
                     symmetry())
      .respond(u, {});
}

const SiteResponse &Model::surface_at_rest(ForceField &force_field) const {
  const Shortcut shortcut = shortcut_for(host(), force_field, ranks());
  if (std::exchange(shared_->surface_shortcut, shortcut) != shortcut) {
    shared_->surface_at_rest.reset();
  }
  if (!shared_->surface_at_rest) {
    const SiteResponse whole = with({}).respond_at_surface(domain().cluster.zeros(), force_field);
    const std::vector<Index> rows = domain().surface_rows();
    shared_->surface_at_rest = {whole.forces(rows, Eigen::all), whole.energies(rows), {}, {}};
  }
  return *shared_->surface_at_rest;
}

}  // namespace multipole_bc
