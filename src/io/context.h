#pragma once

#include <string>

#include "support/ledger.h"

namespace multipole_bc {

struct Units {
  std::string style, energy, length, pressure;
  double electron_volt = 1.0, angstrom = 1.0;
  double to_pressure = 1.0;    // from energy per volume
  bool is_per_length = false;  // of the results, as for a line
  bool is_flat = false;

  // Those of a result's energy and dipole, and of its volume.
  std::string of_result() const { return is_per_length ? energy + "/" + length : energy; }
  std::string of_volume() const { return length + (is_per_length || is_flat ? "^2" : "^3"); }
};

// What a report says besides the calculation itself.
struct Context {
  std::string plugin_version, lammps_version, pair_style;
  Units units;
  double atoms = 0.0, max_atoms = 0.0, force_evaluations = 0.0;
  Ledger::Account seconds{}, megabytes{};
  double atoms_evaluated = 0.0;
};

}  // namespace multipole_bc
