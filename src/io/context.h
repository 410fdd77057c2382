#pragma once

#include <string>

#include "record/units.h"
#include "support/timers.h"

namespace multipole_bc {

// What a report says besides the calculation itself.
struct Context {
  std::string plugin_version, lammps_version, pair_style;
  Units units;
  double atoms = 0.0, max_atoms = 0.0, force_evaluations = 0.0;
  Timers::Account seconds{}, megabytes{};
  double atoms_evaluated = 0.0;
};

}  // namespace multipole_bc
