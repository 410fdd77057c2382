#pragma once

#include "properties/property.h"
#include "properties/vibrations/oscillators.h"

// The harmonic vibrations of a defect in the infinite crystal. See docs/rates.md for the
// quantities, and docs/rates_method.md for the method. Entropies are in k_B, and frequencies in
// cycles per unit of time.
namespace multipole_bc {

inline double hbar_in(const Units &units) { return units.planck / (2.0 * pi); }

/// The estimate of the entropy's error, split by cause. The causes are independent.
struct EntropyErrorParts {
  double tail = 0.0;        ///< The crystal beyond the Hessian's radius is extrapolated.
  double host = 0.0;        ///< The host's Green's function and phonons come from supercells.
  double state = 0.0;       ///< The relaxed positions have an error.
  double noise = 0.0;       ///< A table's noise is left in the second derivatives.
  double move = 0.0;        ///< Other finite differences change the entropy by this, with its sign.
  double soft_modes = 0.0;  ///< Some modes are too soft to be harmonic.
  /// Only zero pressure has this part, with its sign: the host's dS/dε depends on the size of ε.
  double slope = 0.0;

  double roughness() const { return std::hypot(noise, move); }
  double total() const {
    return std::hypot(std::hypot(tail, host, state), roughness(), soft_modes);
  }
};

/// The sums over all stable modes, less the host's mean for as many atoms, in one ensemble.
struct HarmonicSums {
  /// The classical formation entropy. That of a saddle lacks a mode, and means nothing by itself.
  double entropy = 0.0;
  double entropy_error = 0.0;
  double zero_point_energy = 0.0;
  double zero_point_energy_error = 0.0;
  Oscillators oscillators;

  /// The quantum harmonic free energy less the classical one, which is -k_B T `entropy`.
  double quantum_correction(double temperature, const Units &units) const {
    return oscillators.quantum_correction(hbar_in(units), units.boltzmann * temperature);
  }
};

/// The vibrations of a minimum, or of a saddle with one unstable mode.
struct Vibrations {
  HarmonicSums fixed_lattice;  ///< The limit of periodic cells that keep the host's cell vectors.
  HarmonicSums zero_pressure;  ///< The limit of cells that relax with the defect.
  EntropyErrorParts error;     ///< The parts of the entropy's error at the fixed lattice.
  /// The modes that are local to the defect, highest first. Each lies outside the host's bands.
  std::vector<double> local_frequencies;
  double imaginary_frequency = 0.0;  ///< It is zero at a minimum.
  /// The derivative of the host's entropy per volume by the strain.
  Matrix3d host_entropy_by_strain = Matrix3d::Zero();
  Oscillators host_atom;    ///< The host's phonons, per atom.
  double radius = 0.0;      ///< The Hessian was measured within this radius.
  Diagnostics diagnostics;  ///< The warnings about this result.
};

/// Finds the vibrations of a minimum, with the masses and the entropy tolerance of its settings.
/// Throws Failure for a saddle, a line, a missing mass or too little memory, and Interruption if
/// the monitor stops the work. A ForceField converts to Resources.
Vibrations find_vibrations(const SolvedDefect &solved, const Resources &resources);
// The same for a state that is meant to have this many unstable modes, which is none or one.
Vibrations find_vibrations(const SolvedDefect &solved, int unstable_modes, double tolerance,
                           const Resources &resources);

// These warnings lapse once the error meets the tolerance. The others hold under any tolerance.
inline constexpr std::array<Code, 2> warnings_of_tolerance = {Code::noisy_hessian,
                                                              Code::entropy_tolerance_missed};

/// Vineyard's attempt frequency of a jump, with the estimates of its errors.
struct AttemptFrequency {
  double fixed_lattice = 0.0, error = 0.0;
  double zero_pressure = 0.0, error_at_zero_pressure = 0.0;
};
AttemptFrequency attempt_frequency_of(const Vibrations &minimum, const Vibrations &saddle);

/// The keys of docs/formats.md, "Vibrations", for a state with this result.
Record record_of(const Vibrations &vibrations, const Result &result, const Settings &settings);

// These two are for the front ends.
PropertyReport report_vibrations(const SolvedDefect &solved, const Resources &resources);
std::string describe_spectrum(const Vibrations &vibrations, const Units &units);

}  // namespace multipole_bc
