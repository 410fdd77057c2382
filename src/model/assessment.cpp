#include "model/assessment.h"

#include <cmath>
#include <utility>

#include "farfield/core_links.h"
#include "model/calibration.h"
#include "model/infinite_crystal.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// A defect that reaches beyond this share of the free radius is near the shell.
constexpr double near_shell_share = 0.7;
// The atoms have arrived below this share of the force scale. Extra atoms get the smaller share.
// They often start by a saddle, where the force is small long before the energy is final.
constexpr double settled_share = 1e-5, settled_share_with_extras = 3e-6;
// A radius is predicted to within this factor.
constexpr double radius_step = 1.01;

// What a perfect harmonic crystal would do under forces f.
struct HarmonicRelaxation {
  double energy = 0.0;  // It would gain f.G f / 2. A bound stands in if that is below round-off.
  Field moves;          // It would move by G f. This is empty if the bound stands in.
};

HarmonicRelaxation harmonic_relaxation(const Model &model, const Region &region,
                                       const Field &forces, bool needs_moves) {
  const Host &host = model.host();
  // No mode of a region is softer than about stiffness / radius^2, with the radius in bond lengths.
  const double bound = model.ranks().sum(forces.squaredNorm()) / host.force_constants.stiffness() *
                       std::pow(model.domain().coupled.radius() / host.crystal.bond_length(), 2);
  if (bound < host.round_off() && !needs_moves) return {bound, {}};
  Field u = model.far_field().green(region, forces, region);
  const double energy = 0.5 * model.ranks().sum(forces.cwiseProduct(u).sum());
  // An inaccurate G must not lower the estimate.
  return {energy >= 0.0 ? energy : std::max(bound, -energy), std::move(u)};
}

// Returns what other fixes have added to the forces. A component that they set to zero is left out.
FreeForces added_forces(const FreeForces &potential, const FreeForces &acting) {
  return {(acting.sites.array() == 0.0).select(0.0, acting.sites - potential.sites),
          (acting.extras.array() == 0.0).select(0.0, acting.extras - potential.extras)};
}

// Returns whether other fixes have set a component of a force to zero.
bool holds_atoms(const FreeForces &potential, const FreeForces &acting, const Communicator &ranks) {
  return ranks.any((acting.sites.array() == 0.0 && potential.sites.array() != 0.0).any() ||
                   (acting.extras.array() == 0.0 && potential.extras.array() != 0.0).any());
}

// Returns the energy that the remaining forces could release, in the host or along a softer
// direction.
double unfinished_energy(const Model &model, FreeForces forces, const ExtraAtomLinks &links,
                         double compliance) {
  const Region &free = model.domain().free;
  const double extra_squared = forces.extras.squaredNorm();
  const double force_squared = model.ranks().sum(forces.sites.squaredNorm()) + extra_squared;
  links.spread(forces.extras, free, forces.sites);
  return std::max(harmonic_relaxation(model, free, forces.sites, false).energy +
                      0.5 * extra_squared / model.host().force_constants.stiffness(),
                  0.5 * compliance * force_squared);
}

// Under a `load` the potential's energy is not stationary, so a move changes it in first order.
ClampingError clamping_error(const Model &model, const Field &forces,
                             const std::optional<Field> &load) {
  const Domain &domain = model.domain();
  const Region &coupled = domain.coupled;
  Field on_clamped = coupled.taken_from(domain.sources, forces);
  coupled.overwrite(on_clamped, domain.free, domain.free.zeros());
  const HarmonicRelaxation relaxation = harmonic_relaxation(model, coupled, on_clamped, true);
  const Field u = domain.free.taken_from(coupled, relaxation.moves);
  const double work = load ? std::abs(model.ranks().sum(load->cwiseProduct(u).sum())) : 0.0;
  return {relaxation.energy + work, strain_of_core(model, u)};
}

}  // namespace

Assessment assess(const Model &model, const State &state, const Uncertainties &uncertainties,
                  ForceField &force_field, const std::optional<FreeForces> &acting) {
  const Timers::Scope timing(model.timers(), Phase::FarField);
  const Domain &domain = model.domain();
  const ExtraAtomLinks links(state.extras, domain.free);
  InfiniteSums sums = model.kind().sum_to_infinity(model, state, links, force_field);
  Assessment &assessment = sums.assessment;
  const SiteResponse &response = assessment.response;
  Result &result = assessment.result;

  const auto potential_forces = [&] {
    return FreeForces{domain.free.taken_from(domain.sources, response.forces),
                      response.extra_forces};
  };
  std::optional<FreeForces> added;
  // The added forces bend the far field, but are no part of the defect's dipole.
  std::optional<Field> load;
  if (acting) {
    added = added_forces(potential_forces(), *acting);
    links.spread(added->extras, domain.free, load.emplace(added->sites));
    assessment.sources += domain.sources.taken_from(domain.free, *load);
  }
  const ClampingError clamping =
      sums.clamping ? *sums.clamping : clamping_error(model, response.forces, load);
  FreeForces left = potential_forces();
  if (added) left = {left.sites + added->sites, left.extras + added->extras};
  result.max_force =
      model.ranks().max(std::max(largest_entry(left.sites), largest_entry(left.extras)));
  ErrorParts &error = result.error;
  error.boundary += calibration::energy::boundary_margin * clamping.energy;
  const auto worth = [&](FreeForces forces) {
    return model.round_off() +
           calibration::energy::minimization_margin *
               unfinished_energy(model, std::move(forces), links, uncertainties.compliance) /
               model.crystal().length();
  };
  error.minimization = worth(std::move(left));
  error.lattice += uncertainties.strain * result.multipoles.dipole.cwiseAbs().sum();
  const double unfinished = error.minimization - model.round_off() +
                            model.kind().rules().soft_share_of_boundary_error * error.boundary;
  assessment.dipole_causes = {
      sums.dipole_error, clamping.core_strain + uncertainties.strain, unfinished,
      sums.uncertain_stiffness.value_or(uncertainty_of_stiffness(model, result))};
  result.dipole_error = dipole_error_of(model, result, assessment.dipole_causes);
  assessment.worst_step = add_errors_of_steps(model, state, result);
  assessment.still_to_gain = acting && holds_atoms(potential_forces(), *acting, model.ranks())
                                 ? worth(*acting)
                                 : error.minimization;
  return std::move(assessment);
}

bool is_near_shell(const Model &model) {
  const Region &free = model.domain().free;
  const double extent = model.defect().extent(model.crystal(), free.centre());
  return extent + model.host().range.cutoff > free.radius() ||
         extent > near_shell_share * free.radius();
}

double settled_force(const Model &model) {
  return (model.defect().extras.empty() ? settled_share : settled_share_with_extras) *
         model.host().force_scale();
}

bool has_force_left(const Model &model, const ErrorParts &error) {
  return error.minimization - model.round_off() >=
         std::max(model.noticeable_energy(), 0.5 * error.total());
}

double error_at_radius(const Model &model, const ErrorParts &error, int updates, double radius) {
  const Convergence powers = model.kind().convergence(model.method(), updates);
  const Domain &domain = model.domain();
  const double ring = Domain::source_radius(model.host(), radius);
  return error.boundary * std::pow(domain.free.radius() / radius, powers.boundary) +
         error.anharmonic * std::pow(domain.sources.radius() / ring, powers.anharmonic);
}

double radius_for_error(const Model &model, const ErrorParts &error, int updates, double goal) {
  double radius = model.domain().free.radius();
  while (error_at_radius(model, error, updates, radius) > goal) radius *= radius_step;
  return radius;
}

}  // namespace multipole_bc
