#pragma once

#include <string>

#include "clients/report.h"

// The record that a deck's YAML file holds. See docs/formats.md, "The YAML file".
namespace multipole_bc {

// What a report says about the engine and its work so far.
struct RunFacts {
  std::string lammps_version, pair_style;
  std::int64_t timestep = 0;
  double atoms = 0.0;  // The user's.
  double force_evaluations = 0.0;
  double atoms_evaluated = 0.0;  // They are summed over those evaluations and over all ranks.
  Timers::Account seconds{}, megabytes{};
};

// It is the solved defect's record, with the keys of its properties and those of the run.
Record record_of(const Report &report, const RunFacts &facts);

}  // namespace multipole_bc
