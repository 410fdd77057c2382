#include "properties/vibrations/oscillators.h"

#include <cmath>

namespace multipole_bc {
namespace {

// The sampled frequencies rise by this factor, from about this share of the host's top to at least
// this multiple of the highest mode. With random spectra the zero-point energy is then good to 1e-5
// of the highest mode's.
constexpr double ratio_of_samples = 2.0, lowest_sample = 1.0 / 8.0, highest_sample = 3.0;

}  // namespace

VectorXd Oscillators::frequencies_to_sample(double host_top, double top, double unstable) {
  const auto steps_between = [](double from, double to) {
    return std::log(to / from) / std::log(ratio_of_samples);
  };
  double lowest = lowest_sample * host_top;
  if (unstable > 0.0)
    lowest =
        unstable * std::pow(ratio_of_samples, std::floor(steps_between(unstable, lowest)) + 0.5);
  const auto count = static_cast<Index>(std::ceil(steps_between(lowest, highest_sample * top))) + 2;
  return VectorXd::NullaryExpr(
      count, [&](Index n) { return n == 0 ? 0.0 : lowest * std::pow(ratio_of_samples, n - 1); });
}

Oscillators Oscillators::fitted_to(const VectorXd &sampled, const VectorXd &log_products,
                                   double count, double shift) {
  const Index size = sampled.size() + 1;
  const double unit = sampled[sampled.size() - 1] / highest_sample;
  const double lowest = sampled[1] / unit;
  // The oscillators crowd towards the top, where the modes are.
  const VectorXd shares = VectorXd::NullaryExpr(size, [&](Index n) {
    return std::pow(lowest, std::pow((double(n) + 0.5 * shift) / double(size - 1), 1.3));
  });
  MatrixXd terms = MatrixXd::Ones(size, size);
  VectorXd sums = VectorXd::Constant(size, count);
  for (Index n = 0; n < sampled.size(); ++n) {
    terms.row(n) = (shares.array().square() + std::pow(sampled[n] / unit, 2)).log();
    sums[n] = log_products[n] - 2.0 * count * std::log(unit);
  }
  return {unit * shares, least_squares(terms, sums)};
}

// Each oscillator adds k_B T ln(sinh x / x), with x = hbar omega / 2 k_B T.
double Oscillators::quantum_correction(double hbar, double thermal_energy) const {
  double sum = 0.0;
  for (Index n = 0; n < counts.size(); ++n) {
    const double x = 0.5 * hbar * frequencies[n] / thermal_energy;
    sum += counts[n] * (x + std::log(-std::expm1(-2.0 * x) / (2.0 * x)));
  }
  return thermal_energy * sum;
}

}  // namespace multipole_bc
