#include "model/assessment.h"

#include <cmath>
#include <utility>

#include "diagnostics/failure.h"
#include "farfield/core_links.h"
#include "model/correctors.h"
#include "model/dipole_error.h"
#include "model/infinite_crystal.h"
#include "model/infinite_line.h"
#include "support/text.h"

namespace multipole_bc {
namespace {

// They allow for a defect that is softer than its host, and for the estimates' own errors.
constexpr double boundary_margin = 1.5;
constexpr double anharmonic_margin = 2.0;
constexpr double minimization_margin = 2.0;
constexpr double least_image_margin = 4.0;
constexpr double mismatch_margin = 2.0;
// Each update lets partials part a little further, and shows only that step. They take about so
// many.
constexpr double spreading_updates = 14.0;
// Of the anharmonic energy outside, for errors that all ways of continuing it have in common. A
// table whose noise spreads the elastic constants follows the laws of decay less well.
constexpr double unforeseen_share = 0.03;
constexpr double noisy_share = 0.5;
// Of the change in the stiffness there, the most that the continuation has been seen to miss.
constexpr double missed_stiffness = 0.25;
// Of the energy scale or the bond length. A dipole or a shell's displacement below it is noise.
constexpr double negligible_share = 1e-6;

Field under_smooth_window(const Model &model, const Region &region, const Field &sources) {
  const double radius = model.domain().free.radius();
  return weighted(region, sources, [&](double r) { return smooth_window(r, radius); });
}

// What letting go of forces r would do to a perfect harmonic crystal.
struct Release {
  double energy = 0.0;  // r.G r / 2, or a bound if that is below round-off
  Field moves;          // G r; empty with the bound
};

Release release_of(const Model &model, const Region &region, const Field &forces,
                   bool needs_moves) {
  const Host &host = model.host();
  // No mode of a region is softer than about stiffness / radius^2, in bond lengths.
  const double bound = model.ranks().sum(forces.squaredNorm()) / host.force_constants.stiffness() *
                       std::pow(model.domain().coupled.radius() / host.crystal.bond_length(), 2);
  if (bound < host.round_off() && !needs_moves) return {bound, {}};
  Field u = model.far_field().green(region, forces, region);
  const double energy = 0.5 * model.ranks().sum(forces.cwiseProduct(u).sum());
  // A poor G must not lower the estimate.
  return {energy >= 0.0 ? energy : std::max(bound, -energy), std::move(u)};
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
  return std::max(release_of(model, free, forces.sites, false).energy +
                      0.5 * extra_squared / model.host().force_constants.stiffness(),
                  0.5 * compliance * force_squared);
}

// What the clamped sites hold back.
struct Restraint {
  double energy, core_strain;
};

// Under a `load` the potential's energy is not stationary, so a move changes it in first order.
Restraint restraint_of(const Model &model, const Field &forces, const std::optional<Field> &load) {
  const Domain &domain = model.domain();
  const Region &coupled = domain.coupled;
  Field on_clamped = coupled.taken_from(domain.sources, forces);
  coupled.overwrite(on_clamped, domain.free, domain.free.zeros());
  const Release release = release_of(model, coupled, on_clamped, true);
  const Field u = domain.free.taken_from(coupled, release.moves);
  const double work = load ? std::abs(model.ranks().sum(load->cwiseProduct(u).sum())) : 0.0;
  return {release.energy + work, strain_of_core(model, u)};
}

double volume_of_sources(const Model &model) {
  return double(model.domain().sources.size()) * model.crystal().site_volume();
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

// The share by which the stiffness beyond Domain::sources is in doubt. A table's noise ends where
// the strain is well below half that of the coarse probes, and sites nearer in have felt it.
double doubt_of_stiffness(const Model &model, const Result &result) {
  constexpr double coarse_strain = 5e-4;
  const Roughness &roughness = model.host().roughness;
  const double strain =
      model.crystal().length() * largest_entry(result.relaxation_volume) / volume_of_sources(model);
  return roughness.spread + roughness.slight_spread * std::min(1.0, strain / coarse_strain);
}

// With doubtful force constants, what looks anharmonic may be quadratic, and so add up to three
// times as much. Nor is the strain energy outside any surer than they are.
double energy_outside(const Model &model, const Tail &tail, const Result &result) {
  const Roughness &roughness = model.host().roughness;
  const double strain_energy = strain_work(result) / volume_of_sources(model);
  if (roughness.spread > 0.0) {
    return anharmonic_margin * 3.0 * tail.size + roughness.spread * strain_energy;
  }
  const double missed =
      std::min(doubt_of_stiffness(model, result), missed_stiffness * roughness.slight_spread);
  return tail.error + (roughness.is_noisy() ? noisy_share : unforeseen_share) * tail.size +
         missed * strain_energy;
}

// What the sums to infinity give, and how far they can be trusted.
struct Sums {
  Result result;  // its energy, multipoles, and the errors that the sums know of
  SiteResponse response;
  Field sources;
  double dipole_error = 0.0;
  std::optional<Restraint> restraint = {};
  Field cut = {};
};

// With the force that still acts added, the sources hardly depend on how far the minimiser got.
Sums sums_around_point(const Model &model, const State &state, const ExtraAtomLinks &links,
                       ForceField &force_field) {
  const Domain &domain = model.domain();
  InfiniteCrystal crystal = evaluate_infinite_crystal(model, state, force_field);
  Sums sums{{}, std::move(crystal.response), std::move(crystal.harmonic_forces)};
  sums.sources += sums.response.forces;
  links.spread(sums.response.extra_forces, domain.sources, sums.sources);

  const LongWaves &waves = model.medium()->waves();
  const auto multipoles_of = [&](const Field &sources) {
    return Multipoles::of(ForceMoments::of(domain.sources, sources, 3), waves);
  };
  Result &result = sums.result;
  result.formation_energy = crystal.formation_energy;
  result.multipoles = multipoles_of(with_dipole_tail(domain, sums.sources));
  sums.dipole_error =
      error_of_dipole_tail(domain, sums.sources, waves, double(model.defect().size()));
  if (model.method().window == Window::Smooth) {
    const Matrix3d whole = result.multipoles.dipole;
    result.multipoles = multipoles_of(under_smooth_window(model, domain.sources, sums.sources));
    sums.dipole_error += largest_entry(result.multipoles.dipole - whole);
    result.dipole_cut = (result.multipoles.dipole - whole).norm() /
                        (whole.norm() + negligible_share * model.host().energy_scale());
  }
  result.relaxation_volume = model.medium()->elasticity().strain_under(result.multipoles.dipole);
  result.error.boundary = image_energy(model, result);
  result.error.anharmonic = energy_outside(model, crystal.energy_beyond, result);
  result.error.roughness = mismatch_margin * crystal.energy_mismatch;
  return sums;
}

Sums sums_around_line(const Model &model, const State &state, const ExtraAtomLinks &links,
                      ForceField &force_field) {
  InfiniteLine line = evaluate_infinite_line(model, state, links, force_field);
  line.result.error.roughness += mismatch_margin * line.energy_mismatch;
  const double strain = strain_of_core(model, line.release_moves);
  line.result.error.boundary += (state.boundary.is_zero() ? 1.0 : spreading_updates) *
                                polarisability_of_slip(model) * strain * strain;
  return {std::move(line.result),
          std::move(line.response),
          std::move(line.sources),
          line.dipole_error,
          Restraint{line.release_error, strain},
          std::move(line.cut)};
}

}  // namespace

Assessment assess(const Model &model, const State &state, const Uncertainties &uncertainties,
                  ForceField &force_field, const std::optional<FreeForces> &acting) {
  const Timers::Scope timing(model.timers(), Phase::FarField);
  const Domain &domain = model.domain();
  const ExtraAtomLinks links(state.extras, domain.free);
  Sums sums = model.crystal().line() ? sums_around_line(model, state, links, force_field)
                                     : sums_around_point(model, state, links, force_field);
  const SiteResponse &response = sums.response;
  Result &result = sums.result;

  const auto potential_forces = [&] {
    return FreeForces{domain.free.taken_from(domain.sources, response.forces),
                      response.extra_forces};
  };
  std::optional<FreeForces> added;
  std::optional<Field> load;  // it bends the far field, but is no part of the defect's dipole
  if (acting) {
    added = added_forces(potential_forces(), *acting);
    links.spread(added->extras, domain.free, load.emplace(added->sites));
    sums.sources += domain.sources.taken_from(domain.free, *load);
  }
  const Restraint restraint =
      sums.restraint ? *sums.restraint : restraint_of(model, response.forces, load);
  FreeForces left = potential_forces();
  if (added) left = {left.sites + added->sites, left.extras + added->extras};
  result.max_force =
      model.ranks().max(std::max(largest_entry(left.sites), largest_entry(left.extras)));
  ErrorParts &error = result.error;
  error.boundary += boundary_margin * restraint.energy;
  const auto worth = [&](FreeForces forces) {
    return model.round_off() +
           minimization_margin *
               unfinished_energy(model, std::move(forces), links, uncertainties.compliance) /
               model.crystal().length();
  };
  error.minimization = worth(std::move(left));
  error.lattice += uncertainties.strain * result.multipoles.dipole.cwiseAbs().sum();
  result.dipole_error = dipole_error_of(
      model, result,
      {sums.dipole_error, restraint.core_strain + uncertainties.strain,
       error.minimization - model.round_off() + (result.dislocation ? error.boundary : 0.0),
       doubt_of_stiffness(model, result)});
  return {result, std::move(sums.response), std::move(sums.sources),
          acting ? worth(*acting) : error.minimization, std::move(sums.cut)};
}

bool is_near_shell(const Model &model) {
  const Region &free = model.domain().free;
  const double extent = model.defect().extent(model.crystal(), free.centre());
  return extent + model.host().range.cutoff > free.radius() || extent > 0.7 * free.radius();
}

// Partials that spread reach the shell too, but on both sides.
void check_line_stays(const Model &model, const Result &result) {
  constexpr double harmless_glide = 3.0;  // in bond lengths
  if (!result.dislocation || !is_near_shell(model)) return;
  const Crystal &crystal = model.crystal();
  const VolterraField &slip = *crystal.slip();
  const double glide = slip.in_plane(result.dislocation->position).norm();
  if (glide < std::max(harmless_glide * crystal.bond_length(),
                       0.5 * model.defect().extent(crystal, slip.centre))) {
    return;
  }
  throw Failure(
      Code::dislocation_glides_to_shell,
      {{"center",
        Value::position(without_round_off(crystal.across(slip.centre), crystal.bond_length()))},
       {"position", Value::position(without_round_off(crystal.across(result.dislocation->position),
                                                      crystal.bond_length()))}});
}

// An extra atom often starts by a saddle, where the force is small long before the energy is final.
double settled_force(const Model &model) {
  return (model.defect().extras.empty() ? 1e-5 : 3e-6) * model.host().force_scale();
}

bool has_force_left(const Model &model, const ErrorParts &error) {
  return error.minimization - model.round_off() >=
         std::max(model.noticeable_energy(), 0.5 * error.total());
}

Boundary boundary_from(const Model &model, Field inside, std::optional<Field> outer) {
  const Region &free = model.domain().free;
  if (model.method().window == Window::Smooth) inside = under_smooth_window(model, free, inside);
  if (outer && model.crystal().slip() != nullptr)
    inside -= free.taken_from(model.domain().sources, *outer);
  Boundary boundary = model.far_field().boundary_of(std::move(inside));
  boundary.outer = std::move(outer);
  return boundary;
}

Boundary next_boundary(const Model &model, const State &state, const Assessment &assessment) {
  const Domain &domain = model.domain();
  Field inside = domain.free.taken_from(domain.sources, assessment.sources);
  std::optional<Field> outer;
  if (state.boundary.outer || needs_correctors(model, inside)) {
    outer = outer_part(model, state, assessment.sources, assessment.cut);
  }
  return boundary_from(model, std::move(inside), std::move(outer));
}

double shell_change(const Model &model, const Field &u, const Field &next) {
  Eigen::Vector2d largest = Eigen::Vector2d::Zero();  // change and displacement
  model.domain().coupled.for_owned([&](const Site &site, Index n, const Vector3d &) {
    if (model.domain().free.number(site) >= 0) return;
    largest =
        largest.cwiseMax(Eigen::Vector2d((next.row(n) - u.row(n)).norm(), next.row(n).norm()));
  });
  model.ranks().max_each(largest);
  if (const VolterraField *slip = model.crystal().slip()) largest[1] += 0.5 * slip->burgers.norm();
  return largest[0] / std::max(largest[1], negligible_share * model.crystal().bond_length());
}

double error_at_radius(const Model &model, const ErrorParts &error, int updates, double radius) {
  const Convergence powers = model.medium()->convergence(model.method(), updates);
  const Domain &domain = model.domain();
  const double ring = Domain::source_radius(model.host(), radius);
  return error.boundary * std::pow(domain.free.radius() / radius, powers.boundary) +
         error.anharmonic * std::pow(domain.sources.radius() / ring, powers.anharmonic);
}

double radius_for_error(const Model &model, const ErrorParts &error, int updates, double goal) {
  double radius = model.domain().free.radius();
  while (error_at_radius(model, error, updates, radius) > goal) radius *= 1.01;
  return radius;
}

}  // namespace multipole_bc
