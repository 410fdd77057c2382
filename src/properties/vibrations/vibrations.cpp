#include "properties/vibrations/vibrations.h"

#include "model/infinite_crystal.h"
#include "properties/vibrations/hessian_size.h"
#include "properties/vibrations/kept_vibrations.h"
#include "properties/vibrations/measured_ball.h"
#include "solve/diagnose.h"
#include "solve/same_state.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// A larger Hessian aims at this share of the tail's allowed error, which falls with this power of
// the radius. The radius grows by a factor between these two.
constexpr double aim_of_tail = 0.7, power_of_tail = 5.0;
constexpr double least_hessian_growth = 1.12, most_hessian_growth = 1.5;
// Once other parts miss the tolerance, the tail only needs to fall to this share of them.
constexpr double share_of_floor = 0.5;
// The state may take this share of the tolerance. Until it does, its free radius grows by this
// factor, as long as that brings the error down to this share.
constexpr double share_of_state = 0.25, growth_of_state = 1.4, helpful_fall = 0.6;
// The Hessian stops growing after this many radii in a row that have not brought the tail's error
// down to that share. A radius is dropped if it has this many times the error, and shows nothing
// new.
constexpr int most_fruitless_radii = 2;
constexpr double scatter_of_errors = 2.0;
// The tail is never trusted to less than this entropy.
constexpr double least_entropy_error = 3e-4;
// Longer moves change the entropy of a smooth formula by less than this.
constexpr double harmless_kink = 0.01;

// What the memo of a solved defect keeps.
struct Remembered {
  Vibrations vibrations;
  std::vector<double> masses;
  int unstable_modes;
  double tolerance;
};

void check_masses(const SolvedDefect &solved) {
  const Model &model = solved.model();
  const std::vector<double> &masses = solved.settings.masses;
  std::vector<int> types = model.crystal().types();
  for (const auto &[type, count] : model.defect().atoms_added(model.crystal()))
    types.push_back(type);
  for (const int type : types) {
    const double mass = type <= static_cast<int>(masses.size()) ? masses[type - 1] : 0.0;
    if (!std::isfinite(mass) || mass <= 0.0)
      throw Failure(Code::mass_needed, {{"type", Value::count(type)}});
  }
}

// Returns the derivative of the host's entropy by the strain, well enough for an error estimate.
Matrix3d rough_slope_of(const VibratingHost &host, Differences &differences) {
  const GreenTable green(host.host, host.masses, 0.0, 0.0, 0.0);
  return -0.5 *
         LinearPart(host.host, green, host.perfect.moves.samples(1, 0), 1.0, differences).slope();
}

// Returns what is remembered, with the warnings that still apply under a looser tolerance.
Vibrations under_tolerance(Vibrations vibrations, double tolerance) {
  if (vibrations.error.total() <= tolerance) {
    for (const Code code : warnings_of_tolerance) remove_code(vibrations.diagnostics, code);
  }
  for (Diagnostic &one : vibrations.diagnostics) {
    if (one.code == Code::entropy_tolerance_missed)
      one.values.set("tolerance", Value::number(tolerance, Unit::Entropy));
  }
  return vibrations;
}

// Grows the Hessian until the entropy meets its tolerance. See docs/rates_method.md, "Growing the
// Hessian".
class VibrationFinder {
 public:
  VibrationFinder(const SolvedDefect &solved, int unstable_modes, double tolerance,
                  const Resources &resources)
      : solved_(solved),
        unstable_modes_(unstable_modes),
        tolerance_(tolerance),
        resources_(resources),
        monitor_(resources.monitor, Phase::Vibrations),
        differences_(solved.model().host(), resources),
        kept_host_(kept_vibrating_host(solved, resources)),
        host_(*kept_host_),
        rough_slope_(rough_slope_of(host_, differences_)),
        relaxed_(solved.crystal) {}

  Vibrations run() {
    const Model &model = solved_.model();
    const double extent = model.defect().extent(model.crystal(), centre_of(solved_)),
                 spacing = model.crystal().spacing();
    const double least = WindowSeries::least_radius(extent, spacing);
    if (!is_solved_closely(solved_))
      solve_within(std::max(model.kind().trusted_radius(extent), least));
    const HessianSize size(solved_, symmetry());
    size.check_fits(least);
    std::optional<double> radius =
        size.allowed(least, WindowSeries::usual_radius(extent, spacing)).value_or(least);
    for (int fruitless = 0; radius;) {
      fruitless = measure(*radius, best_.radius == 0.0) ? 0 : fruitless + 1;
      radius = fruitless < most_fruitless_radii ? next_radius(*radius, size) : std::nullopt;
    }
    return finished();
  }

 private:
  void solve_within(double radius) {
    relaxed_ = std::make_shared<const RelaxedCrystal>(
        solve_same_state(solved_, solved_.host.kind, radius, Phase::Vibrations, resources_));
  }

  // Each solve may find other points of the defect, and the windows must hold them all.
  double least_radius() const {
    const Model &model = relaxed_->model;
    return WindowSeries::least_radius(
        model.defect().extent(model.crystal(), model.domain().free.centre()),
        model.crystal().spacing());
  }

  PointGroup symmetry() const {
    return subgroup(relaxed_->model.symmetry(),
                    seed_from(*relaxed_, relaxed_->model.kind()).symmetry);
  }

  // The entropy is of first order in the state's error, as the dipole is. So the error of the
  // dipole is turned into one of the relaxation volume, and that into an entropy by the host's
  // slope.
  double error_of_state(const Matrix3d &slope) const {
    return relaxed_->result().dipole_error *
           relaxed_->model.medium()->elasticity().strain_under(slope).norm();
  }

  void prepare_state(double radius) {
    if (relaxed_->model.domain().free.radius() < radius) solve_within(radius);
    for (double before = std::numeric_limits<double>::infinity(),
                error = error_of_state(rough_slope_);
         error > share_of_state * tolerance_ && error < helpful_fall * before;
         before = std::exchange(error, error_of_state(rough_slope_))) {
      const double wider = growth_of_state * relaxed_->model.domain().free.radius();
      if (!can_afford(solved_, wider)) return;
      solve_within(wider);
    }
  }

  // Returns whether this radius has lowered the tail's error. Only the first gives the whole
  // spectrum.
  bool measure(double radius, bool is_first) {
    prepare_state(radius);
    if (radius < least_radius()) prepare_state(radius = least_radius());
    const PointGroup group = symmetry();
    resources_.monitor.note(Diagnostic(
        Code::hessian_begun, {{"radius", Value::length(radius)},
                              {"atoms", Value::count(relaxed_->model.atoms_in(
                                            relaxed_->model.domain().free.resized(radius)))},
                              {"operations", Value::count(double(group.size()))}}));
    const MeasuredBall ball(*relaxed_, group, radius, unstable_modes_, host_, differences_,
                            monitor_);
    if (is_first) find_spectrum(ball);
    const Limit entropy = ball.entropy();
    const EntropyErrorParts error{std::max(entropy.error, least_entropy_error),
                                  best_.error.host,
                                  error_of_state(ball.local_slope()),
                                  ball.noise(),
                                  best_.error.move,
                                  ball.soft_modes().entropy_error};
    const bool has_helped = is_first || error.tail < helpful_fall * best_.error.tail;
    const bool is_worse =
        !is_first && error.total() > scatter_of_errors * best_.error.total() &&
        std::abs(entropy.value - best_.fixed_lattice.entropy) < best_.error.total();
    if (is_worse) return false;
    best_.fixed_lattice.entropy = entropy.value;
    best_.error = error;
    best_.radius = radius;
    best_.imaginary_frequency = ball.unstable_frequency() / (2.0 * pi);
    soft_modes_ = ball.soft_modes();
    const Matrix3d &volume = ball.relaxation_volume();
    best_.zero_pressure.entropy =
        entropy.value + best_.host_entropy_by_strain.cwiseProduct(volume).sum();
    best_.error.slope =
        (best_.host_entropy_by_strain - ball.local_slope()).cwiseProduct(volume).sum();
    return has_helped;
  }

  void find_spectrum(const MeasuredBall &ball) {
    const std::vector<double> local = ball.local_frequencies();
    top_ = std::max(host_.phonons.top(), local.empty() ? 0.0 : local.front());
    for (const double frequency : local) best_.local_frequencies.push_back(frequency / (2.0 * pi));
    const std::array<HarmonicSums, 2> sums = ball.quantum_sums(top_, hbar());
    best_.fixed_lattice = sums[0];
    best_.zero_pressure = sums[1];
    best_.host_entropy_by_strain = ball.broad_slope();
    best_.error.move = ball.change_with_other_moves();
    best_.error.host = ball.error_of_supercells();
    const VectorXd sampled =
        Oscillators::frequencies_to_sample(host_.phonons.top(), host_.phonons.top(), 0.0);
    best_.host_atom = Oscillators::fitted_to(
        sampled, sampled.unaryExpr([&](double one) { return host_.phonons.log_product(one); }),
        3.0);
  }

  std::optional<double> next_radius(double last, const HessianSize &size) {
    EntropyErrorParts rest = best_.error;
    const double tail = std::exchange(rest.tail, 0.0), floor = rest.total();
    const double goal = floor < tolerance_ ? std::sqrt(tolerance_ * tolerance_ - floor * floor)
                                           : share_of_floor * floor;
    if (tail <= std::max(goal, least_entropy_error)) return std::nullopt;
    const double growth = std::pow(tail / (aim_of_tail * goal), 1.0 / power_of_tail);
    const double least = least_hessian_growth * last;
    const std::optional<double> radius =
        size.allowed(least, std::clamp(growth, least_hessian_growth, most_hessian_growth) * last);
    if (radius) return radius;
    obstacle_ = size.fits(least)
                    ? Record{{"cause", Value::word("maxatoms")},
                             {"maxatoms", Value::count(maxatoms_for(size.maxatoms_needed(
                                              std::max(growth * last, least))))}}
                    : Record{{"cause", Value::word("memory")}};
    return std::nullopt;
  }

  double hbar() const { return hbar_in(solved_.settings.units); }

  // The errors that the quantum sums do not measure are those of the entropy, as if they were
  // errors of the highest mode.
  Vibrations finished() {
    const EntropyErrorParts &error = best_.error;
    const double of_relaxing = std::hypot(error.state, error.slope);
    best_.fixed_lattice.entropy_error = error.total();
    best_.zero_pressure.entropy_error = std::hypot(error.total(), of_relaxing);
    const double unmeasured = std::hypot(error.state, error.roughness());
    best_.fixed_lattice.zero_point_energy_error += 0.5 * hbar() * top_ * unmeasured;
    best_.zero_pressure.zero_point_energy_error +=
        0.5 * hbar() * top_ * std::hypot(unmeasured, of_relaxing);
    warn();
    return std::move(best_);
  }

  void warn() {
    const EntropyErrorParts &error = best_.error;
    const auto entropy = [](double value) { return Value::number(value, Unit::Entropy); };
    const Value in_reach = entropy(tolerance_in_reach(error.total()));
    if (soft_modes_.count > 0) {
      best_.diagnostics.emplace_back(
          Code::soft_mode, Record{{"modes", Value::count(soft_modes_.count)},
                                  {"curvature", Value::number(soft_modes_.lowest_curvature)},
                                  {"error", entropy(error.soft_modes)}});
    }
    if (host_.perfect.moves.has_kink && std::abs(error.move) > harmless_kink) {
      const double move = host_.perfect.moves.length * host_.host.crystal.bond_length();
      best_.diagnostics.emplace_back(
          Code::kink_at_bond_angle,
          Record{{"distance", Value::length(move)}, {"error", entropy(std::abs(error.move))}});
      return;
    }
    const double measured = std::sqrt(std::pow(error.total(), 2) - std::pow(error.soft_modes, 2));
    if (measured <= std::max(tolerance_, error.soft_modes)) return;
    // The state of a rough potential has an error that no radius removes.
    const bool is_state_rough = relaxed_->result().error.roughness > 0.0;
    const double roughness = std::hypot(error.roughness(), is_state_rough ? error.state : 0.0);
    if (roughness > share_of_floor * measured) {
      best_.diagnostics.emplace_back(Code::noisy_hessian, Record{{"error", entropy(roughness)},
                                                                 {"tolerance_in_reach", in_reach}});
    } else {
      best_.diagnostics.emplace_back(Code::entropy_tolerance_missed,
                                     Record{{"error", entropy(error.total())},
                                            {"tolerance", entropy(tolerance_)},
                                            {"tolerance_in_reach", in_reach}}
                                         .add(obstacle_));
    }
  }

  const SolvedDefect &solved_;
  int unstable_modes_;
  double tolerance_;
  const Resources &resources_;
  QuietMonitor monitor_;
  Differences differences_;
  std::shared_ptr<const VibratingHost> kept_host_;
  const VibratingHost &host_;
  Matrix3d rough_slope_;
  std::shared_ptr<const RelaxedCrystal> relaxed_;
  Vibrations best_;
  MeasuredBall::SoftModes soft_modes_;
  double top_ = 0.0;  // This is the highest angular frequency.
  Record obstacle_{{"cause", Value::word("floor")}};
};

}  // namespace

Vibrations find_vibrations(const SolvedDefect &solved, int unstable_modes, double tolerance,
                           const Resources &resources) {
  check_is_local_defect(solved.settings.line.has_value(), solved.model().crystal().is_plane(),
                        true);
  const Timers::Scope timing(resources.timers, Phase::Vibrations);
  check_masses(solved);
  if (is_perfect(solved.model(), solved.crystal->state)) return {};
  std::any &memo = (*solved.memo)["vibrations"];
  if (const auto *known = std::any_cast<Remembered>(&memo);
      known != nullptr && known->masses == solved.settings.masses &&
      known->unstable_modes == unstable_modes &&
      std::min(known->tolerance, known->vibrations.error.total()) <= tolerance) {
    return under_tolerance(known->vibrations, tolerance);
  }
  SolvedDefect counted = solved;
  if (!counted.stability.unstable_modes)
    counted.stability = count_unstable_modes(*solved.crystal, resources);
  if (const int modes = counted.stability.unstable_modes.value_or(0); modes != unstable_modes) {
    throw Failure(Code::entropy_of_saddle, {{"modes", Value::count(modes)}});
  }
  Vibrations vibrations = kept_vibrations(counted, unstable_modes, tolerance, resources, [&] {
    return VibrationFinder(counted, unstable_modes, tolerance, resources).run();
  });
  memo = Remembered{vibrations, solved.settings.masses, unstable_modes, tolerance};
  return vibrations;
}

Vibrations find_vibrations(const SolvedDefect &solved, const Resources &resources) {
  return find_vibrations(solved, 0, solved.settings.entropy_tolerance, resources);
}

// The saddle's entropy lacks the logarithm of one angular frequency, which is the attempt
// frequency. The errors that have a sign are alike in both entropies, so only their differences
// count.
AttemptFrequency attempt_frequency_of(const Vibrations &minimum, const Vibrations &saddle) {
  const double of_moves = 2.0 * minimum.error.move * saddle.error.move;
  const double of_slope = 2.0 * minimum.error.slope * saddle.error.slope;
  const auto in_ensemble = [&](const HarmonicSums &low, const HarmonicSums &high, double common) {
    const double frequency = std::exp(high.entropy - low.entropy) / (2.0 * pi);
    const double squares =
        std::pow(low.entropy_error, 2) + std::pow(high.entropy_error, 2) - common;
    return std::pair(frequency, frequency * std::expm1(std::sqrt(std::max(squares, 0.0))));
  };
  const auto [fixed, error] = in_ensemble(minimum.fixed_lattice, saddle.fixed_lattice, of_moves);
  const auto [relaxed, relaxed_error] =
      in_ensemble(minimum.zero_pressure, saddle.zero_pressure, of_moves + of_slope);
  return {fixed, error, relaxed, relaxed_error};
}

}  // namespace multipole_bc
