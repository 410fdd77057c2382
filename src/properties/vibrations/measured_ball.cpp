#include "properties/vibrations/measured_ball.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// The second move of a third derivative is at least twice the first. It is at least this many bond
// lengths for the strains of the far field, and this many for those of a thermal expansion.
constexpr double least_stretch = 2.0;
constexpr double local_second_move = 5e-4, broad_second_move = 7e-3;
// The quantum sums need less accuracy than the entropy, and take this many pairs of moves. They
// need many determinants, so their ball shrinks to blocks of this many rows if the defect allows.
constexpr int quantum_pairs = 2;
constexpr double most_quantum_rows = 1800.0;
// Local modes are sought within this many atomic spacings of the defect.
constexpr double local_layers = 5.0;
// The noise of an on-site block enters the entropy with about this factor.
constexpr double entropy_per_noise = 0.7;
// The unstable frequency is found to this share of the first curvature, in at most so many steps.
constexpr double root_tolerance = 1e-4;
constexpr int most_root_steps = 12;
// A mode is too soft to be harmonic below this curvature. The librations of dumbbells in copper and
// iron have 0.07, and the glide of an interstitial along a row in tungsten 0.026.
constexpr double harmonic_curvature = 0.04;
// A supercell that is narrower by this factor has twice the error.
constexpr double half_the_volume = 0.7937;
// A curvature is not told from zero below this.
constexpr double least_curvature = 1e-4;

// A strain also stretches the faces on which the host's stress acts, which changes the true stress.
Matrix3d volume_at_held_stress(const RelaxedCrystal &relaxed) {
  const Matrix3d &stress = relaxed.model.host().stress;
  MatrixXd stiffness(9, 9);
  for (Index n = 0; n < 9; ++n) {
    const Matrix3d strain =
        symmetric_part(Vector3d::Unit(n % 3) * Vector3d::Unit(n / 3).transpose());
    const Matrix3d change = relaxed.model.medium()->elasticity().stress_under(strain) +
                            stress * strain + strain * stress - stress * strain.trace();
    stiffness.col(n) = change.reshaped();
  }
  return least_squares(stiffness, relaxed.result().multipoles.dipole.reshaped()).reshaped(3, 3);
}

}  // namespace

MeasuredBall::MeasuredBall(const RelaxedCrystal &relaxed, const PointGroup &group, double radius,
                           int unstable_modes, const VibratingHost &host, Differences &differences,
                           QuietMonitor &monitor)
    : host_(host),
      differences_(differences),
      monitor_(monitor),
      unstable_modes_(unstable_modes),
      relaxation_volume_(volume_at_held_stress(relaxed)),
      extent_(relaxed.model.defect().extent(relaxed.model.crystal(),
                                            relaxed.model.domain().free.centre())),
      atoms_added_(double(relaxed.model.defect().extras.size()) -
                   double(relaxed.model.defect().vacant.size())),
      nodes_(relaxed, group, radius),
      series_(radius, extent_, host.host.crystal.spacing()),
      hessian_(host, nodes_, differences.ranks()),
      static_response_(host, 0.0, group, radius),
      linear_(linear_part(static_response_, host.perfect.moves,
                          host.perfect.moves.pairs_for_slope(), local_second_move)) {
  hessian_.set_change(
      measure_hessian_change(nodes_, nodes_.orbits().size(), host.perfect, differences, monitor));
  static_products_ = hessian_.log_products(static_response_, series_.windows(), monitor);
  inspect_low_modes();
}

LinearPart MeasuredBall::linear_part(const HostResponse &response, const Moves &moves, int pairs,
                                     double least_second_move) const {
  return {host_.host, response.green, moves.samples(pairs, 0),
          std::max(least_stretch, least_second_move / moves.length), differences_};
}

VectorXd MeasuredBall::fixed_lattice_products(const WindowSeries &series,
                                              const std::vector<LogDeterminant> &products,
                                              const LinearPart &linear) const {
  return VectorXd::NullaryExpr(series.size(), [&](Index n) {
    return products[n].value - hessian_.sum_of(linear, series.windows()[n]);
  });
}

Limit MeasuredBall::entropy() const {
  VectorXd products = fixed_lattice_products(series_, static_products_, linear_);
  if (unstable_modes_ > 0) products.array() -= unstable_squares_.array().abs().log();
  return series_.limit_of(-0.5 * products);
}

// A soft mode's harmonic entropy is doubted by what it has beyond that of a mode which is twice as
// stiff as the limit.
void MeasuredBall::inspect_low_modes() {
  std::vector<DefectHessian::Curvature> low =
      hessian_.curvatures(static_response_, series_.windows().back(), harmonic_curvature);
  if (unstable_modes_ > 0) {
    find_unstable_frequencies(low.front());
    --low.front().copies;
  }
  for (const auto &[value, block, copies] : low) {
    if (value >= harmonic_curvature || copies == 0) continue;
    if (value < -harmonic_curvature) {
      throw Failure(Code::entropy_of_saddle,
                    {{"modes", Value::count(static_products_.back().negatives)}});
    }
    if (soft_modes_.count == 0) soft_modes_.lowest_curvature = value;
    soft_modes_.count += copies;
    soft_modes_.entropy_error +=
        0.5 * copies *
        std::log(2.0 * harmonic_curvature / std::max(std::abs(value), least_curvature));
  }
}

// The unstable frequency makes K + M frequency^2 singular, so the lowest curvature c is zero there.
// For a single oscillator c / (1 - c) is linear in the squared frequency, which suits the secant
// method.
void MeasuredBall::find_unstable_frequencies(const DefectHessian::Curvature &lowest) {
  const auto straightened = [](double curvature) {
    return curvature / (1.0 - std::min(curvature, 1.0 - least_curvature));
  };
  const auto value_under = [&](const HostResponse &response, const TaperedBall &window) {
    return straightened(hessian_.curvatures(response, window, 0.0, lowest.block).front().value);
  };
  const TaperedBall &widest = series_.windows().back();
  const double first = straightened(lowest.value);
  double square = 0.0, value = first;
  // The first guess is that of a mode in the middle of the host's bands.
  double slope = std::pow(0.5 * host_.phonons.top(), -2);
  std::optional<HostResponse> response;
  for (int step = 0;
       step < most_root_steps && (step == 0 || std::abs(value) > root_tolerance * std::abs(first));
       ++step) {
    monitor_.go_on();
    const double next = std::abs(square - value / slope);
    const double next_value = value_under(
        response.emplace(host_, std::sqrt(next), nodes_.group(), widest.radius), widest);
    if (const double secant = (next_value - value) / (next - square); secant > 0.0) slope = secant;
    square = next;
    value = next_value;
    if (first >= 0.0) break;  // The mode is too flat to tell its sign, and has no root.
  }
  unstable_squares_ = VectorXd::NullaryExpr(series_.size(), [&](Index n) {
    return square -
           (n + 1 < series_.size() ? value_under(response.value(), series_.windows()[n]) : value) /
               slope;
  });
}

double MeasuredBall::unstable_frequency() const {
  return unstable_modes_ > 0 ? std::sqrt(std::abs(series_.limit_of(unstable_squares_).value)) : 0.0;
}

Matrix3d MeasuredBall::broad_slope() const {
  const Moves &moves = host_.perfect.moves;
  if (moves.is_for_formula()) return local_slope();
  return -0.5 *
         linear_part(static_response_, moves, moves.pairs_for_slope(), broad_second_move).slope();
}

double MeasuredBall::noise() const {
  double squares = 0.0;
  for (const Nodes::Orbit &orbit : nodes_.orbits()) {
    squares += std::pow(double(orbit.members.size()) * series_.weight_in_limit(orbit.radius), 2);
  }
  return entropy_per_noise * host_.perfect.moves.noise_of_row(nodes_.group().size()) *
         std::sqrt(squares);
}

double MeasuredBall::change_with(const DefectHessian &hessian, const HostResponse &response,
                                 const Moves &moves, Index number) const {
  const TaperedBall &window = series_.windows()[number];
  const LinearPart linear =
      linear_part(response, moves, moves.pairs_for_slope(), local_second_move);
  const double product = hessian.log_products(response, {window}, monitor_).front().value -
                         hessian.sum_of(linear, window);
  return -0.5 * (product - static_products_[number].value + hessian_.sum_of(linear_, window));
}

// The narrowest window is the cheapest. But what a kink does grows with the window.
double MeasuredBall::change_with_other_moves() const {
  const Moves moves = host_.perfect.moves.for_comparison();
  const Index number = host_.perfect.moves.has_kink ? series_.size() - 1 : 0;
  const TaperedBall &window = series_.windows()[number];
  DefectHessian other(host_, nodes_, differences_.ranks());
  other.set_change(measure_hessian_change(nodes_, nodes_.orbits_within(window.radius),
                                          PerfectRows(moves, differences_), differences_,
                                          monitor_));
  return change_with(other, static_response_, moves, number);
}

double MeasuredBall::error_of_supercells() const {
  const HostResponse narrower(host_, 0.0, nodes_.group(), series_.windows().front().radius,
                              half_the_volume);
  return std::abs(change_with(hessian_, narrower, host_.perfect.moves, 0)) +
         0.5 * std::abs(atoms_added_) * host_.phonons.error_of_static_product();
}

std::vector<double> MeasuredBall::local_frequencies() const {
  return hessian_.local_frequencies(std::min(series_.windows().back().radius,
                                             extent_ + local_layers * host_.host.crystal.spacing()),
                                    monitor_);
}

WindowSeries MeasuredBall::series_for_quantum_sums() const {
  const double spacing = host_.host.crystal.spacing();
  const double share =
      std::min(1.0, std::cbrt(most_quantum_rows / double(hessian_.largest_block())));
  return {std::max(share * series_.windows().back().radius,
                   WindowSeries::least_radius(extent_, spacing)),
          extent_, spacing};
}

std::array<HarmonicSums, 2> MeasuredBall::quantum_sums(double top, double hbar) const {
  const double unstable = unstable_frequency();
  const VectorXd sampled = Oscillators::frequencies_to_sample(host_.phonons.top(), top, unstable);
  const WindowSeries series = series_for_quantum_sums();
  const double radius = series.windows().back().radius;
  MatrixXd products(sampled.size(), series.size());
  VectorXd by_relaxing(sampled.size());
  for (Index n = 0; n < sampled.size(); ++n) {
    const bool is_known = n == 0 && radius == series_.windows().back().radius;
    std::optional<HostResponse> own;
    const HostResponse &response =
        is_known ? static_response_ : own.emplace(host_, sampled[n], nodes_.group(), radius);
    const LinearPart linear =
        linear_part(response, host_.perfect.moves, quantum_pairs, broad_second_move);
    products.row(n) = fixed_lattice_products(
        series,
        is_known ? static_products_ : hessian_.log_products(response, series.windows(), monitor_),
        linear);
    if (unstable_modes_ > 0)
      products.row(n).array() -=
          std::log(std::abs(std::pow(sampled[n], 2) - std::pow(unstable, 2)));
    by_relaxing[n] = linear.slope().cwiseProduct(relaxation_volume_).sum();
  }
  const auto fitted = [&](const VectorXd &values, double shift = 0.0) {
    return Oscillators::fitted_to(sampled, values, -unstable_modes_, shift);
  };
  const VectorXd limits = VectorXd::NullaryExpr(
      sampled.size(), [&](Index n) { return series.limit_of(products.row(n)).value; });
  const VectorXd energies = VectorXd::NullaryExpr(
      series.size(), [&](Index n) { return fitted(products.col(n)).zero_point_energy(hbar); });
  std::array<HarmonicSums, 2> sums;
  for (std::size_t ensemble = 0; ensemble < sums.size(); ++ensemble) {
    const VectorXd values = limits + double(ensemble) * by_relaxing;
    HarmonicSums &one = sums[ensemble];
    one.oscillators = fitted(values);
    one.zero_point_energy = one.oscillators.zero_point_energy(hbar);
    one.zero_point_energy_error =
        series.limit_of(energies).error +
        std::abs(fitted(values, 1.0).zero_point_energy(hbar) - one.zero_point_energy);
  }
  return sums;
}

}  // namespace multipole_bc
