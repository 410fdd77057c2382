#include "kinds/line_fields.h"

#include <cmath>

#include "model/infinite_crystal.h"
#include "model/step_errors.h"

namespace multipole_bc {
namespace {

// The stress along the line is a finite difference over this strain. It is small enough to be
// linear, and its effect is far above round-off. Single precision needs the larger strain.
constexpr double fine_stretch = 1e-6, coarse_stretch = 1e-4;

VectorXd on_sources(const Domain &domain, const VectorXd &values) {
  return domain.sources.taken_from(domain.cluster, values.replicate(1, 3)).col(0);
}

// Returns the energy that a site of the perfect host gains from a stretch along the line, divided
// by that stretch.
double slope_of_stretched(const Host &host, double stretch) {
  const Vector3d &axis = host.crystal.axis();
  Eigen::Matrix<double, 6, 1> strain;
  for (int p = 0; p < 6; ++p) {
    strain[p] = (p < 3 ? 1.0 : 2.0) * axis[voigt_pairs[p][0]] * axis[voigt_pairs[p][1]];
  }
  return host.crystal.site_volume() *
         (axis.dot(host.stress * axis) +
          0.5 * stretch * strain.dot(clamped_ion_constants(host) * strain));
}

}  // namespace

// The cluster's energy is corrected as it is around a point. The work of the forces on its surface
// goes out, by Simpson's rule, and the strain energy outside comes in.
LineFields evaluate_line_fields(const Model &model, const State &state, AxialStress axial_stress,
                                ForceField &force_field) {
  const Domain &domain = model.domain();
  const Host &host = model.host();
  const ExtendedField around = extend_by_far_field(model, state);
  const Field &u = around.u;
  const Field harmonic = around.harmonic - domain.cluster.taken_from(domain.sources, around.cut);
  SiteCluster atoms(model.kind(), model.defect(), domain.cluster, force_field);

  LineFields found;
  const double stretch = host.roughness.site_noise > 0.0 ? coarse_stretch : fine_stretch;
  const double of_host = slope_of_stretched(host, stretch);
  const auto stress_at = [&](const Field &moves, const SiteResponse &unstretched) {
    const SiteResponse stretched = atoms.respond(moves, state.extras, stretch);
    found.extra_stress = (stretched.extra_energies - unstretched.extra_energies).sum() / stretch;
    return VectorXd(
        on_sources(domain, stretched.energies - unstretched.energies).array() / stretch - of_host);
  };
  const SiteResponse reference = atoms.respond(domain.cluster.zeros(), state.extras);
  if (axial_stress == AxialStress::OfStateAndReference)
    found.reference_stress = stress_at(domain.cluster.zeros(), reference);
  const Field halfway = atoms.respond(0.5 * u, state.extras).forces;
  SiteResponse &response = found.response = atoms.respond(u, state.extras);
  if (axial_stress != AxialStress::None) found.stress = stress_at(u, response);

  const auto sites = static_cast<double>(domain.sources.size());
  found.mismatch = host.roughness.site_noise * sites;
  if (host.roughness.slope_mismatch > 0.0) {
    found.mismatch += mismatch_on_way_back(model, atoms, u, state.extras, response);
  }
  found.stress_noise = host.roughness.site_noise * std::sqrt(sites) / stretch +
                       host.roughness.slope_mismatch * host.crystal.bond_length() * sites;

  const Field mean_forces = (reference.forces + 4.0 * halfway + response.forces) / 6.0;
  const VectorXd anharmonic =
      reference.energies - (mean_forces + 0.5 * harmonic).cwiseProduct(u).rowwise().sum();
  const long double energy = response.energies.cast<long double>().sum() -
                             anharmonic(domain.surface_rows()).cast<long double>().sum();
  const double atoms_added = model.atoms_in(domain.cluster) - double(domain.cluster.size());
  found.energy = model.ranks().sum(static_cast<double>(energy)) + response.extra_energies.sum() -
                 atoms_added * host.energy_per_atom() -
                 steps_left_outside(model, atoms, u, state.extras, response);
  found.anharmonic_energy = on_sources(domain, anharmonic);
  found.cut = around.cut;
  found.u = domain.sources.taken_from(domain.cluster, u);
  found.harmonic = domain.sources.taken_from(domain.cluster, harmonic);
  found.reference_forces = domain.sources.taken_from(domain.cluster, reference.forces);
  keep_on_sources(domain, response);
  return found;
}

}  // namespace multipole_bc
