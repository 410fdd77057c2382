#pragma once

#include <string>

namespace multipole_bc {

/// The physical dimension of a value. Units gives each its name.
enum class Unit {
  None,
  Energy,
  ResultEnergy,  ///< An energy, which for a line is per length.
  Length,
  Volume,        ///< A volume, which in two dimensions is an area.
  ResultVolume,  ///< The same, which for a line is per length.
  SecondMoment,  ///< An energy times a length.
  ThirdMoment,   ///< An energy times an area.
  Force,
  Pressure,
  Entropy,
  EntropyPerVolume,
  Frequency,  ///< Cycles, or events, per unit of time.
  Temperature,
  Seconds,
  Megabytes,
};

/// The system of units that the force field works in. The default is LAMMPS's `metal`.
/// The core converts nothing but pressures, masses, temperatures and its default tolerance.
struct Units {
  std::string style = "metal", energy = "eV", length = "Angstrom", pressure = "bar";
  double electron_volt = 1.0;        ///< One eV in the unit of energy.
  double angstrom = 1.0;             ///< One Å in the unit of length.
  double to_pressure = 1.6021765e6;  ///< From energy per volume to the unit of pressure.
  bool is_per_length = false;        ///< Whether results are per length, as those of a line are.
  bool is_flat = false;              ///< Whether the crystal has two dimensions.
  std::string time = "ps", frequency = "THz", temperature = "K";
  double boltzmann = 8.617343e-5;        ///< k_B, in energy per temperature.
  double planck = 4.135667403e-3;        ///< h, in energy times time.
  double mass_to_energy = 1.0364269e-4;  ///< From mass times velocity squared to energy.

  /// The name of a unit as the log prints it, such as "eV/Angstrom".
  std::string name_of(Unit unit) const;
};

}  // namespace multipole_bc
