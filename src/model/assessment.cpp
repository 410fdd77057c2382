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
constexpr double least_image_margin = 4.0;
constexpr double mismatch_margin = 2.0;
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
  const double energy = 0.5 * model.ranks().sum(forces.cwiseProduct(u).sum());
  return energy >= 0.0 ? energy : std::max(bound, -energy);  // a poor G must not lower the estimate
}

FreeForces added_forces(const FreeForces &potential, const FreeForces &acting) {
  return {(acting.sites.array() == 0.0).select(0.0, acting.sites - potential.sites),
          (acting.extras.array() == 0.0).select(0.0, acting.extras - potential.extras)};
}

double unfinished_energy(const Model &model, FreeForces forces, const ExtraAtomLinks &links,
                         double compliance) {
  const Region &free = model.domain().free;
  const double extra_squared = forces.extras.squaredNorm();
  const double force_squared = model.ranks().sum(forces.sites.squaredNorm()) + extra_squared;
  links.spread(forces.extras, free, forces.sites);
  return std::max(energy_of_release(model, free, forces.sites) +
                      0.5 * extra_squared / model.host().force_constants.stiffness(),
                  0.5 * compliance * force_squared);
}

// Under a `load` the potential's energy is not stationary, so a move changes it in first order.
double boundary_energy(const Model &model, const Field &forces, const std::optional<Field> &load) {
  const Domain &domain = model.domain();
  const Region &coupled = domain.coupled;
  Field on_clamped = coupled.taken_from(domain.sources, forces);
  coupled.overwrite(on_clamped, domain.free, domain.free.zeros());
  const double released = energy_of_release(model, coupled, on_clamped);
  if (!load) return released;
  const Field u = model.far_field().green(coupled, on_clamped, coupled);
  return released +
         std::abs(model.ranks().sum(load->cwiseProduct(domain.free.taken_from(coupled, u)).sum()));
}

// Over a volume, the energy of the uniform strain that relaxes the dipole in it.
double strain_work(const Result &result) {
  return 0.5 * result.multipoles.dipole.cwiseProduct(result.relaxation_volume).sum();
}

// Periodic cells of soft hosts miss by up to that energy times the ratio of their sound speeds. The
// density, which is that of the ball in the cell, holds a factor of about two already.
double image_energy(const Model &model, const Result &result) {
  const double density = model.far_field().image_density();
  if (density == 0.0) return 0.0;
  const Matrix6d &constants = model.medium()->elasticity().constants();
  const MatrixXd compliance = least_squares(constants, MatrixXd::Identity(6, 6));
  const double speeds = std::sqrt(constants.maxCoeff() * compliance.maxCoeff());
  return std::max(least_image_margin, 0.5 * speeds) * density * strain_work(result);
}

// With doubtful force constants, what looks anharmonic may be quadratic, and so add up to three
// times as much. Nor is the strain energy outside any surer than they are.
double energy_outside(const Model &model, const InfiniteCrystal &crystal, const Result &result) {
  const double spread = model.host().roughness.spread;
  const double volume = double(model.domain().sources.size()) * model.crystal().site_volume();
  return anharmonic_margin * (spread > 0.0 ? 3.0 : 1.0) * crystal.energy_beyond +
         spread * strain_work(result) / volume;
}

}  // namespace

Assessment assess(const Model &model, const State &state, const Uncertainties &uncertainties,
                  ForceField &force_field, const std::optional<FreeForces> &acting) {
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

  FreeForces left{domain.free.taken_from(domain.sources, response.forces), response.extra_forces};
  std::optional<Field> load;  // it bends the far field, but is no part of the defect's dipole
  if (acting) {
    const FreeForces added = added_forces(left, *acting);
    left = {left.sites + added.sites, left.extras + added.extras};
    links.spread(added.extras, domain.free, load.emplace(added.sites));
    sources += domain.sources.taken_from(domain.free, *load);
  }
  result.max_force =
      model.ranks().max(std::max(largest_entry(left.sites), largest_entry(left.extras)));
  ErrorParts &error = result.error;
  error.boundary =
      boundary_margin * boundary_energy(model, response.forces, load) + image_energy(model, result);
  error.anharmonic = energy_outside(model, crystal, result);
  const auto worth = [&](FreeForces forces) {
    return model.round_off() + minimization_margin * unfinished_energy(model, std::move(forces),
                                                                       links,
                                                                       uncertainties.compliance);
  };
  error.minimization = worth(std::move(left));
  error.lattice = uncertainties.strain * result.multipoles.dipole.cwiseAbs().sum();
  error.roughness = mismatch_margin * crystal.energy_mismatch;
  return {result, std::move(crystal.response), std::move(sources),
          acting ? worth(*acting) : error.minimization};
}

// An extra atom often starts by a saddle, where the force is small long before the energy is final.
double settled_force(const Model &model) {
  return (model.defect().extras.empty() ? 1e-5 : 3e-6) * model.host().force_scale();
}

bool has_force_left(const Model &model, const ErrorParts &error) {
  return error.minimization - model.round_off() >=
         std::max(model.host().noticeable_energy(), 0.5 * error.total());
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
