#include "model/assessment.h"

#include <cmath>
#include <utility>

#include "farfield/core_links.h"
#include "model/infinite_crystal.h"

namespace multipole_bc {
namespace {

// They allow for a defect that is softer than its host, and for the estimates' own errors.
constexpr double boundary_margin = 1.5;
constexpr double anharmonic_margin = 2.0;
constexpr double minimization_margin = 2.0;
// Of the energy scale or the bond length. A dipole or a shell's displacement below it is noise.
constexpr double negligible_share = 1e-6;

Field under_smooth_window(const Model &model, const Region &region, const Field &sources) {
  const double radius = model.domain().free.radius();
  return weighted(region, sources, [&](double r) { return smooth_window(r, radius); });
}

// Letting go of forces r would lower the energy of a perfect harmonic crystal by r.G r / 2.
double energy_of_release(const Model &model, const Region &region, const Field &forces) {
  const Host &host = model.host();
  // No mode of a region is softer than about stiffness / radius^2, in bond lengths.
  const double bound = model.ranks().sum(forces.squaredNorm()) / host.force_constants.stiffness() *
                       std::pow(model.domain().coupled.radius() / host.crystal.bond_length(), 2);
  if (bound < host.round_off()) return bound;
  const Field u = model.far_field().green(region, forces, region);
  return 0.5 * model.ranks().sum(forces.cwiseProduct(u).sum());
}

ErrorParts estimate_errors(const Model &model, const InfiniteCrystal &crystal, Field on_free,
                           const ExtraAtomLinks &links, double compliance) {
  const Domain &domain = model.domain();
  Field on_clamped = domain.coupled.taken_from(domain.sources, crystal.response.forces);
  domain.coupled.overwrite(on_clamped, domain.free, domain.free.zeros());
  const double extra_squared = crystal.response.extra_forces.squaredNorm();
  const double force_squared = model.ranks().sum(on_free.squaredNorm()) + extra_squared;
  links.spread(crystal.response.extra_forces, domain.free, on_free);
  const double unfinished =
      std::max(energy_of_release(model, domain.free, on_free) +
                   0.5 * extra_squared / model.host().force_constants.stiffness(),
               0.5 * compliance * force_squared);
  return {boundary_margin * energy_of_release(model, domain.coupled, on_clamped),
          anharmonic_margin * crystal.energy_beyond,
          minimization_margin * unfinished + model.host().round_off()};
}

}  // namespace

Assessment assess(const Model &model, const State &state, const Uncertainties &uncertainties,
                  ForceField &force_field) {
  const Ledger::Scope timing(model.ledger(), Phase::FarField);
  const Domain &domain = model.domain();
  InfiniteCrystal crystal = evaluate_infinite_crystal(model, state, force_field);
  const SiteResponse &response = crystal.response;
  // With the force that still acts added, the sources hardly depend on how far the minimiser got.
  const ExtraAtomLinks links(state.extras, domain.free);
  Field sources = std::move(crystal.harmonic_forces);
  sources += response.forces;
  links.spread(response.extra_forces, domain.sources, sources);

  Result result;
  result.formation_energy = crystal.formation_energy;
  result.multipoles = model.far_field().multipoles(sources, true);
  if (model.method().window == Window::Smooth) {
    const Matrix3d whole = result.multipoles.dipole;
    result.multipoles =
        model.far_field().multipoles(under_smooth_window(model, domain.sources, sources), false);
    result.dipole_cut = (result.multipoles.dipole - whole).norm() /
                        (whole.norm() + negligible_share * model.host().energy_scale());
  }
  result.relaxation_volume = model.medium()->elasticity().strain_under(result.multipoles.dipole);
  const Field on_free = domain.free.taken_from(domain.sources, response.forces);
  result.max_force =
      model.ranks().max(std::max(largest_entry(on_free), largest_entry(response.extra_forces)));
  result.error = estimate_errors(model, crystal, on_free, links, uncertainties.compliance);
  result.error.lattice = uncertainties.strain * result.multipoles.dipole.cwiseAbs().sum();
  return {result, std::move(crystal.response), std::move(sources)};
}

Boundary boundary_from(const Model &model, const Region &region, const Field &sources) {
  const Region &free = model.domain().free;
  Field inside = free.taken_from(region, sources);
  if (model.method().window == Window::Smooth) inside = under_smooth_window(model, free, inside);
  return model.far_field().boundary_of(std::move(inside));
}

double shell_change(const Model &model, const Field &u, const Field &next) {
  Eigen::Vector2d largest = Eigen::Vector2d::Zero();  // change and displacement
  model.domain().coupled.for_owned([&](const Site &site, Index n, const Vector3d &) {
    if (model.domain().free.number(site) >= 0) return;
    largest =
        largest.cwiseMax(Eigen::Vector2d((next.row(n) - u.row(n)).norm(), next.row(n).norm()));
  });
  model.ranks().max_each(largest);
  return largest[0] / std::max(largest[1], negligible_share * model.crystal().bond_length());
}

double radius_for_error(const Model &model, const ErrorParts &error, int updates, double goal) {
  const Convergence powers = model.medium()->convergence(model.method(), updates);
  const double start = model.domain().free.radius();
  const double margin = model.domain().sources.radius() - start;
  const auto error_at = [&](double radius) {
    return error.boundary * std::pow(start / radius, powers.boundary) +
           error.anharmonic * std::pow((start + margin) / (radius + margin), powers.anharmonic);
  };
  double radius = start;
  while (error_at(radius) > goal) radius *= 1.01;
  return radius;
}

}  // namespace multipole_bc
