#pragma once

#include "support/algebra.h"

// See docs/rates_method.md, "Quantum sums".
namespace multipole_bc {

// A few oscillators that stand for all that a defect changes in the spectrum. Their counts are not
// whole and may be negative, but any smooth sum over the modes can be taken over them instead.
// Frequencies are angular.
struct Oscillators {
  // Returns zero, and then the frequencies at which the log product must be known. The host's bands
  // end at `host_top`, and all modes at `top`. An `unstable` frequency lies halfway between two.
  static VectorXd frequencies_to_sample(double host_top, double top, double unstable);
  // Returns `count` oscillators in all, whose sum of ln(omega^2 + frequency^2) has the given value
  // at each of these frequencies. Another `shift`, between 0 and 1, gives other ones that do as
  // well.
  static Oscillators fitted_to(const VectorXd &sampled, const VectorXd &log_products, double count,
                               double shift = 0.0);

  // Returns the sum of hbar omega / 2.
  double zero_point_energy(double hbar) const { return 0.5 * hbar * counts.dot(frequencies); }
  // Returns the sum of k_B T ln(hbar omega / k_B T), at the thermal energy k_B T.
  double classical_free_energy(double hbar, double thermal_energy) const {
    return thermal_energy *
           counts.dot((hbar / thermal_energy * frequencies).array().log().matrix());
  }
  // Returns the quantum free energy less the classical one, at the thermal energy k_B T.
  double quantum_correction(double hbar, double thermal_energy) const;

  VectorXd frequencies, counts;
};

}  // namespace multipole_bc
