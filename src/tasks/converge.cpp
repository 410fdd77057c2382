#include "tasks/converge.h"

#include <cmath>

#include "diagnostics/failure.h"
#include "tasks/crystal_size.h"
#include "tasks/preparation.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, unless their comments give another source.

// A new radius aims at this fraction of the allowed error, since the radius is only a prediction.
constexpr double aim = 0.5;
// The radius grows by a factor between these two. A smaller step is not worth a solve, and the
// error after a larger step cannot be predicted.
constexpr double least_growth = 1.15;
constexpr double most_growth = 3.0;
// The first radius reaches at most this many atomic spacings beyond the defect on account of the
// guessed error. A guess without any solve is not trusted farther.
constexpr double widest_guess = 12.0;
// The first radius is raised by this factor at a time, until the guessed error meets the goal.
constexpr double first_radius_step = 1.01;
// The first radius takes in the seed's nonlinear sites with this many atomic spacings to spare.
constexpr double nonlinear_margin = 0.1;
// With a noisy table, the first radius reaches at least this many atomic spacings beyond the
// defect. Closer in, the noise makes the sum over the outer sources swing with the radius.
constexpr double least_noisy_layers = 5.5;
// An error that falls more slowly than this power of 1 / R is not due to the radius. The power is
// half that of a plain clamped boundary.
constexpr double slowest_power = 1.5;
// The force tolerance lies between these fractions of the force scale. The upper limit is needed
// because, beside a saddle, the force is small long before the energy is final.
constexpr double loosest_force = 1e-6;
constexpr double tightest_force = 1e-9;
// The force tolerance allows for a direction whose stiffness is this fraction of a site's
// stiffness.
constexpr double softness = 1e-3;
// The remaining force may be worth this fraction of the tolerance. With no tolerance, it may be
// worth `share_of_round_off` of the energy's round-off.
constexpr double minimization_share = 0.01;
constexpr double share_of_round_off = 0.1;
// A minimisation's error counts as round-off if it is below this multiple of the energy's
// round-off.
constexpr double round_off_margin = 2.0;
// Two radii disagree if their energies differ by more than this multiple of their summed errors.
constexpr double disagreement_margin = 2.0;
// Two estimates of one error may differ by this factor. Choosing the smaller of two such estimates
// would favour the one that is too small.
constexpr double scatter_of_estimates = 2.0;
// At most this many crystals are solved, or a core that changes in each would be followed for ever.
constexpr std::size_t most_crystals = 12;

double force_tolerance(const Host &host, const std::optional<double> &tolerance,
                       const std::optional<Climb> &climb) {
  const double energy = tolerance ? minimization_share * *tolerance * host.crystal.length()
                                  : share_of_round_off * host.round_off();
  double force = std::sqrt(energy * softness * host.force_constants.stiffness());
  if (climb) force = std::min(force, climb->limits.force_tolerance);
  return std::clamp(force, tightest_force * host.force_scale(), loosest_force * host.force_scale());
}

double first_radius(const DefectKind &kind, const Seed &seed, double extent, const Method &method,
                    const std::optional<double> &tolerance) {
  const double widest = extent + widest_guess * kind.host().crystal.spacing();
  const double goal =
      tolerance.value_or(kind.host().noticeable_energy() / kind.host().crystal.length());
  double radius =
      std::max(kind.trusted_radius(extent),
               seed.nonlinear_radius + nonlinear_margin * kind.host().crystal.spacing());
  if (kind.host().roughness.is_noisy()) {
    radius = std::max(radius, extent + least_noisy_layers * kind.host().crystal.spacing());
  }
  while (radius < widest && kind.expected_error(seed.dipole, radius, method) > goal) {
    radius *= first_radius_step;
  }
  return radius;
}

// Returns the main cause of the part of the error that no radius removes.
Shortfall cause_of_floor(const ErrorParts &error, const Model &model) {
  if (error.roughness > std::max(error.lattice, error.minimization)) return Shortfall::Roughness;
  if (error.lattice > error.minimization) {
    return model.kind().rules().is_driven_by_stress ? Shortfall::Stress : Shortfall::Lattice;
  }
  return error.minimization < round_off_margin * model.round_off() ? Shortfall::RoundOff
                                                                   : Shortfall::Minimization;
}

// Compares the results for one core at two radii. If the energies disagree, their difference enters
// the larger crystal's error. Returns whether the error has fallen with the radius as it should.
bool compare(const Stage &smaller, RelaxedCrystal &larger) {
  Result &result = larger.assessment.result;
  const ErrorParts &before = smaller.result.error;
  const double difference = std::abs(result.formation_energy - smaller.result.formation_energy);
  if (difference > disagreement_margin * (before.total() + result.error.total()))
    result.error.roughness = std::max(result.error.roughness, difference);
  const double growth = larger.model.domain().free.radius() / smaller.radius;
  return result.error.from_radius() < before.from_radius() * std::pow(growth, -slowest_power);
}

// Returns whether a later result is clearly less accurate than an earlier one for the same core,
// and gives no reason to doubt that one.
bool is_worse(const Result &later, const Result &earlier) {
  const double error = later.error.total(), earlier_error = earlier.error.total();
  return error > scatter_of_estimates * earlier_error &&
         std::abs(later.formation_energy - earlier.formation_energy) <= error + earlier_error;
}

class Grower {
 public:
  Grower(const std::shared_ptr<const DefectKind> &kind, const Prior &prior,
         const Settings &settings, const Resources &resources)
      : kind_(kind),
        host_(kind->host()),
        prior_(prior),
        settings_(settings),
        resources_(resources) {}

  std::pair<std::optional<RelaxedCrystal>, Growth> run(Seed seed) {
    check_given_radius(*kind_, settings_, resources_.ranks);
    const Cluster first_core = seed.core;
    const PointGroup gained_symmetry = seed.gained_symmetry;
    // A line that came near the shell has no energy to compare with.
    bool was_near_shell = false;
    for (std::optional<double> radius = start_radius(seed); radius;) {
      const Model model(kind_, seed.defect, {centre_of(seed.defect), *radius},
                        settings_.own_method(), resources_.ranks, resources_.timers);
      resources_.monitor.begin_crystal(model);
      if (!prepare_far_field(model, resources_)) {
        stop_for(Shortfall::Interrupted);
        break;
      }
      const RelaxPlan plan{
          force_tolerance(host_, settings_.tolerance_at(prior_.formation_energy), prior_.climb),
          !settings_.placement.radius, prior_.strain_uncertainty, prior_.climb};
      auto [relaxed, stop] = relax(model, seed, plan, resources_.force_field, resources_.monitor);
      std::vector<Stage> &stages = growth_.stages;
      const bool is_same_core =
          !was_near_shell && core_shift(seed.core, relaxed.model, relaxed.state) <
                                 same_core_shift * host_.crystal.bond_length();
      const bool is_setback = best_ && is_same_core && is_worse(relaxed.result(), best_->result());
      const bool has_helped = stages.empty() || !is_same_core || stop == Stop::Interrupted ||
                              compare(stages.back(), relaxed);
      stages.push_back(
          {relaxed.updates, *radius, relaxed.result(), resources_.monitor.force_evaluations()});
      resources_.monitor.end_crystal(relaxed.result());
      relaxed.model.kind().check_stays(relaxed.model, relaxed.result());
      was_near_shell = !kind_->rules().has_energy_near_shell && is_near_shell(relaxed.model);
      radius = next_radius(relaxed, stop, has_helped);
      if (radius) seed = seed_from(relaxed, *kind_);
      // A finished crystal replaces a smaller crystal, whose error estimate may have missed
      // something, unless it is clearly worse. An interrupted crystal must have the smaller error.
      if (!best_ || (stop != Stop::Interrupted && !is_setback) ||
          relaxed.result().error.total() < best_->result().error.total()) {
        best_ = std::move(relaxed);
      }
    }
    if (const std::optional<RelaxedCrystal> &best = best_) {
      growth_.core_shift = core_shift(first_core, best->model, best->state);
      growth_.has_lost_symmetry =
          !gained_symmetry.empty() &&
          !has_symmetry(seed_from(*best, *kind_).core, gained_symmetry, best->model, best->state);
    }
    return {std::move(best_), std::move(growth_)};
  }

 private:
  Vector3d centre_of(const Defect &defect) const {
    return settings_.placement.centre.value_or(own_centre(defect, kind_->crystal()));
  }
  double extent_of(const Defect &defect) const {
    return defect.extent(kind_->crystal(), centre_of(defect));
  }

  std::nullopt_t stop_for(Shortfall shortfall) {
    growth_.shortfall = shortfall;
    return std::nullopt;
  }

  // Returns `wanted`, or the largest radius that maxatoms allows if that is less.
  double allowed(double wanted, const Defect &defect) const {
    const double most = settings_.max_atoms.value_or(Settings::default_max_atoms);
    if (atoms_of_crystal(*kind_, wanted + host_.crystal.spacing()) < 0.5 * most) return wanted;
    const double sites = most + double(defect.vacant.size()) - double(defect.extras.size());
    const double bound = 2.0 * atoms_of_crystal(*kind_, wanted);
    return std::min(wanted, radius_of_crystal(*kind_, centre_of(defect), std::min(sites, bound)));
  }

  // Returns the allowed radius, or nothing if that radius is below `least` or needs too much
  // memory.
  std::optional<double> affordable(double wanted, double least, const Defect &defect) {
    const double radius = allowed(wanted, defect);
    growth_.is_capped = radius < wanted;
    if (radius < least) return stop_for(Shortfall::MaxAtoms);
    if (!check_memory(*kind_, radius, resources_.ranks).passes())
      return stop_for(Shortfall::Memory);
    return radius;
  }

  std::optional<double> start_radius(const Seed &seed) {
    const std::optional<double> tolerance = settings_.tolerance_at(prior_.formation_energy);
    const std::optional<double> &given = settings_.placement.radius;
    const double extent = extent_of(seed.defect);
    const double least = extent + host_.crystal.bond_length();
    const bool is_late = resources_.monitor.is_interrupted();
    if (given && !is_late && (!tolerance || *given >= kind_->trusted_radius(extent))) {
      check_region_holds(seed.defect, kind_->crystal(), {centre_of(seed.defect), *given});
      return given;
    }
    const double wanted =
        is_late ? kind_->trusted_radius(extent)
                : first_radius(*kind_, seed, extent, settings_.own_method(), tolerance);
    growth_.atoms_needed = atoms_of_crystal(*kind_, wanted);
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
      const double wanted = std::max(radius, kind_->trusted_radius(extent_of(defect)));
      growth_.atoms_needed = atoms_of_crystal(*kind_, wanted);
      return affordable(wanted, wanted, defect);
    }
    if (error.total() <= *tolerance) return std::nullopt;
    if (growth_.stages.size() >= most_crystals) return stop_for(Shortfall::Wandering);
    if (!has_helped) {
      const FarField &field = relaxed.model.far_field();
      const bool has_images = field.image_density() > 0.0 ||
                              (field.has_images_removed() && error.boundary > error.anharmonic);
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
                  kind_->trusted_radius(extent_of(defect)), least_growth * radius});
    growth_.atoms_needed = atoms_of_crystal(*kind_, wanted);
    // The last step up to maxatoms may be shorter than usual. The memory is checked for the final
    // radius, so that no growth begins that cannot be finished.
    const std::optional<double> end = affordable(wanted, std::sqrt(least_growth) * radius, defect);
    return end ? std::optional(std::min(*end, most_growth * radius)) : end;
  }

  const std::shared_ptr<const DefectKind> &kind_;
  const Host &host_;
  const Prior &prior_;
  const Settings &settings_;
  const Resources &resources_;
  std::optional<RelaxedCrystal> best_;
  Growth growth_;
};

}  // namespace

void fail_without_crystal(const Growth &growth) {
  if (growth.shortfall == Shortfall::Interrupted) throw Failure(Code::green_function_interrupted);
  if (growth.shortfall == Shortfall::Memory) {
    throw Failure(Code::crystal_exceeds_memory, {{"atoms", Value::count(growth.atoms_needed)}});
  }
  throw Failure(Code::maxatoms_too_few,
                {{"maxatoms", Value::count(maxatoms_for(growth.atoms_needed))}});
}

std::pair<std::optional<RelaxedCrystal>, Growth> converge(
    const std::shared_ptr<const DefectKind> &kind, Seed seed, const Prior &prior,
    const Settings &settings, const Resources &resources) {
  return Grower(kind, prior, settings, resources).run(std::move(seed));
}

}  // namespace multipole_bc
