#include "tasks/converge.h"

#include <cmath>

#include "diagnostics/failure.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// A new radius aims at this share of the error that it may have, since it is a prediction.
constexpr double aim = 0.5;
// Of the radius. Less is not worth a solve, and more is too far to predict.
constexpr double least_growth = 1.15;
constexpr double most_growth = 3.0;
// In atomic spacings beyond the defect: as far as a guess without any solve is trusted.
constexpr double widest_guess = 12.0;
// In atomic spacings beyond the defect.
constexpr double least_layers = 4.5;
constexpr double least_layers_of_dislocation = 8.0;
// Nearer in, the noise of a table makes the sum over the outer sources swing with the radius.
constexpr double least_noisy_layers = 5.5;
// The radius of the crystal in which a dislocation's core forms.
constexpr double first_burgers_vectors = 11.0;
// Half the rate of a plain clamped boundary. An error that falls slower is not due to the radius.
constexpr double slowest_power = 1.5;
// Of the force scale. Beside a saddle the force is small long before the energy is final.
constexpr double loosest_force = 1e-6;
constexpr double tightest_force = 1e-9;
// The softest direction that is allowed for, against the stiffness of a site.
constexpr double softness = 1e-3;
// Of the tolerance, for the force that remains.
constexpr double minimization_share = 0.01;
// A core that changes in every crystal would be followed for ever.
constexpr std::size_t most_crystals = 12;

double force_tolerance(const Host &host, const std::optional<double> &tolerance,
                       const std::optional<Climb> &climb) {
  const double energy =
      tolerance ? minimization_share * *tolerance * host.crystal.length() : 0.1 * host.round_off();
  double force = std::sqrt(energy * softness * host.force_constants.stiffness());
  if (climb) force = std::min(force, climb->limits.force_tolerance);
  return std::clamp(force, tightest_force * host.force_scale(), loosest_force * host.force_scale());
}

double first_radius(const Medium &medium, const Seed &seed, double extent, const Method &method,
                    const std::optional<double> &tolerance) {
  const double widest = extent + widest_guess * medium.host().crystal.spacing();
  const double goal =
      tolerance.value_or(medium.host().noticeable_energy() / medium.host().crystal.length());
  double radius = std::max(trusted_radius(medium.host(), extent),
                           seed.nonlinear_radius + 0.1 * medium.host().crystal.spacing());
  if (medium.host().roughness.is_noisy()) {
    radius = std::max(radius, extent + least_noisy_layers * medium.host().crystal.spacing());
  }
  while (radius < widest && medium.expected_error(seed.dipole, radius, method) > goal) {
    radius *= 1.01;
  }
  return radius;
}

// The part of the error that no radius removes, by its main cause.
Shortfall cause_of_floor(const ErrorParts &error, const Model &model) {
  if (error.roughness > std::max(error.lattice, error.minimization)) return Shortfall::Roughness;
  if (error.lattice > error.minimization) {
    return model.crystal().slip() == nullptr ? Shortfall::Lattice : Shortfall::Stress;
  }
  return error.minimization < 2.0 * model.round_off() ? Shortfall::RoundOff
                                                      : Shortfall::Minimization;
}

// Of one core at two radii. What their energies differ by beyond their errors is put on the larger.
// False if the larger radius has not helped as it should.
bool compare(const Stage &smaller, RelaxedCrystal &larger) {
  Result &result = larger.assessment.result;
  const ErrorParts &before = smaller.result.error;
  const double difference = std::abs(result.formation_energy - smaller.result.formation_energy);
  if (difference > 2.0 * (before.total() + result.error.total()))
    result.error.roughness = std::max(result.error.roughness, difference);
  const double growth = larger.model.domain().free.radius() / smaller.radius;
  return result.error.from_radius() < before.from_radius() * std::pow(growth, -slowest_power);
}

class Grower {
 public:
  Grower(const std::shared_ptr<const Medium> &medium, const Prior &prior, const Settings &settings,
         const Resources &resources)
      : medium_(medium),
        host_(medium->host()),
        prior_(prior),
        settings_(settings),
        resources_(resources) {}

  std::pair<std::optional<RelaxedCrystal>, Growth> run(Seed seed) {
    check_given_radius(*medium_, settings_, resources_.ranks);
    const Cluster first_core = seed.core;
    const PointGroup gained_symmetry = seed.gained_symmetry;
    bool was_near_shell = false;  // a line that had no room has no energy to compare with
    for (std::optional<double> radius = start_radius(seed); radius;) {
      const Model model(medium_, seed.defect, {centre_of(seed.defect), *radius},
                        settings_.own_method(), resources_.ranks, resources_.timers);
      resources_.monitor.begin_crystal(model);
      const RelaxPlan plan{
          force_tolerance(host_, settings_.tolerance_at(prior_.formation_energy), prior_.climb),
          !settings_.placement.radius, prior_.strain_uncertainty, prior_.climb};
      auto [relaxed, stop] = relax(model, seed, plan, resources_.force_field, resources_.monitor);
      std::vector<Stage> &stages = growth_.stages;
      const bool is_same_core =
          !was_near_shell && core_shift(seed.core, relaxed.model, relaxed.state) <
                                 same_core_shift * host_.crystal.bond_length();
      const bool has_helped = stages.empty() || !is_same_core || stop == Stop::Interrupted ||
                              compare(stages.back(), relaxed);
      stages.push_back(
          {relaxed.updates, *radius, relaxed.result(), resources_.monitor.force_evaluations()});
      resources_.monitor.end_crystal(relaxed.result());
      check_line_stays(relaxed.model, relaxed.result());
      was_near_shell = host_.crystal.line() && is_near_shell(relaxed.model);
      radius = next_radius(relaxed, stop, has_helped);
      if (radius) seed = seed_from(relaxed, host_);
      // A smaller crystal's error cannot be trusted against what a larger, finished one has seen.
      if (!best_ || stop != Stop::Interrupted ||
          relaxed.result().error.total() < best_->result().error.total()) {
        best_ = std::move(relaxed);
      }
    }
    if (const std::optional<RelaxedCrystal> &best = best_) {
      growth_.core_shift = core_shift(first_core, best->model, best->state);
      growth_.has_lost_symmetry =
          !gained_symmetry.empty() &&
          !has_symmetry(seed_from(*best, host_).core, gained_symmetry, best->model, best->state);
    }
    return {std::move(best_), std::move(growth_)};
  }

 private:
  Vector3d centre_of(const Defect &defect) const {
    return settings_.placement.centre.value_or(own_centre(defect, host_.crystal));
  }
  double extent_of(const Defect &defect) const {
    return defect.extent(host_.crystal, centre_of(defect));
  }

  std::nullopt_t stop_for(Shortfall shortfall) {
    growth_.shortfall = shortfall;
    return std::nullopt;
  }

  // The radius nearest to `wanted` that maxatoms allows.
  double allowed(double wanted, const Defect &defect) const {
    const double most = settings_.max_atoms.value_or(Settings::default_max_atoms);
    if (atoms_of_crystal(*medium_, wanted + host_.crystal.spacing()) < 0.5 * most) return wanted;
    const double sites = most + double(defect.vacant.size()) - double(defect.extras.size());
    const double bound = 2.0 * atoms_of_crystal(*medium_, wanted);
    return std::min(wanted, radius_of_crystal(*medium_, centre_of(defect), std::min(sites, bound)));
  }

  // Nothing, if it is below `least` or needs too much memory.
  std::optional<double> affordable(double wanted, double least, const Defect &defect) {
    const double radius = allowed(wanted, defect);
    growth_.is_capped = radius < wanted;
    if (radius < least) return stop_for(Shortfall::MaxAtoms);
    if (!check_memory(*medium_, radius, resources_.ranks).passes())
      return stop_for(Shortfall::Memory);
    return radius;
  }

  std::optional<double> start_radius(const Seed &seed) {
    const std::optional<double> tolerance = settings_.tolerance_at(prior_.formation_energy);
    const std::optional<double> &given = settings_.placement.radius;
    const double extent = extent_of(seed.defect);
    const double least = extent + host_.crystal.bond_length();
    const bool is_late = resources_.monitor.is_interrupted();
    if (given && !is_late && (!tolerance || *given >= trusted_radius(host_, extent))) {
      check_region_holds(seed.defect, host_.crystal, {centre_of(seed.defect), *given});
      return given;
    }
    const double wanted =
        is_late ? trusted_radius(host_, extent)
                : first_radius(*medium_, seed, extent, settings_.own_method(), tolerance);
    growth_.atoms_needed = atoms_of_crystal(*medium_, wanted);
    return affordable(wanted, least, seed.defect);
  }

  std::optional<double> next_radius(const RelaxedCrystal &relaxed, Stop stop, bool has_helped) {
    if (stop == Stop::Interrupted) return stop_for(Shortfall::Interrupted);
    if (prior_.climb && (stop == Stop::MaxSteps || stop == Stop::MaxEvaluations)) {
      return stop_for(Shortfall::OutOfSteps);
    }
    const ErrorParts &error = relaxed.result().error;
    const std::optional<double> tolerance =
        settings_.tolerance_at(relaxed.result().formation_energy);
    if (!tolerance) return std::nullopt;
    const Defect &defect = relaxed.model.defect();
    const double radius = relaxed.model.domain().free.radius();
    // A defect that has glided or spread is followed, whatever the estimate says.
    if (is_near_shell(relaxed.model) && growth_.stages.size() < most_crystals) {
      const double wanted = std::max(radius, trusted_radius(host_, extent_of(defect)));
      growth_.atoms_needed = atoms_of_crystal(*medium_, wanted);
      return affordable(wanted, wanted, defect);
    }
    if (error.total() <= *tolerance) return std::nullopt;
    if (growth_.stages.size() >= most_crystals) return stop_for(Shortfall::Wandering);
    if (!has_helped) {
      const bool has_images = relaxed.model.far_field().image_density() > 0.0;
      return stop_for(has_images ? Shortfall::Images : Shortfall::Roughness);
    }
    const double floor = error.total() - error.from_radius();
    if (floor >= *tolerance && error.from_radius() < floor) {
      return stop_for(cause_of_floor(error, relaxed.model));
    }
    if (resources_.monitor.is_interrupted()) return stop_for(Shortfall::Interrupted);

    const double goal = aim * (floor < *tolerance ? *tolerance - floor : floor);
    const double wanted =
        std::max({radius_for_error(relaxed.model, error, relaxed.updates, goal),
                  trusted_radius(host_, extent_of(defect)), least_growth * radius});
    growth_.atoms_needed = atoms_of_crystal(*medium_, wanted);
    // A last step to maxatoms may be shorter. No way is begun whose end is out of reach.
    const std::optional<double> end = affordable(wanted, std::sqrt(least_growth) * radius, defect);
    return end ? std::optional(std::min(*end, most_growth * radius)) : end;
  }

  const std::shared_ptr<const Medium> &medium_;
  const Host &host_;
  const Prior &prior_;
  const Settings &settings_;
  const Resources &resources_;
  std::optional<RelaxedCrystal> best_;
  Growth growth_;
};

}  // namespace

double trusted_radius(const Host &host, double extent) {
  const Crystal &crystal = host.crystal;
  const bool is_dislocation = crystal.slip() != nullptr;
  const double layers = is_dislocation ? least_layers_of_dislocation : least_layers;
  return extent + std::max({host.range.cutoff + crystal.bond_length(), layers * crystal.spacing(),
                            (is_dislocation ? 1.0 : 0.5) * extent});
}

void fail_without_crystal(const Growth &growth) {
  if (growth.shortfall == Shortfall::Memory) {
    throw Failure(Code::crystal_exceeds_memory, {{"atoms", Value::count(growth.atoms_needed)}});
  }
  throw Failure(Code::maxatoms_too_few,
                {{"maxatoms", Value::count(maxatoms_for(growth.atoms_needed))}});
}

Seed relaxed_dislocation(const std::shared_ptr<const Medium> &medium, const Resources &resources) {
  const Host &host = medium->host();
  const VolterraField &slip = *host.crystal.slip();
  const Seed start = seed_of_dislocation(host, resources.ranks);
  const double radius =
      std::max(trusted_radius(host, 0.0), first_burgers_vectors * slip.burgers.norm());
  const Model model(medium, start.defect, {slip.centre, radius}, Method::fastest(), resources.ranks,
                    resources.timers);
  return seed_from_state(
      model, roughly_relaxed(model, start, resources.force_field, resources.monitor), host);
}

std::pair<std::optional<RelaxedCrystal>, Growth> converge(
    const std::shared_ptr<const Medium> &medium, Seed seed, const Prior &prior,
    const Settings &settings, const Resources &resources) {
  return Grower(medium, prior, settings, resources).run(std::move(seed));
}

}  // namespace multipole_bc
