#pragma once

#include "solve/solved_defect.h"

// A property is a function of a SolvedDefect, in a folder of its own below this one. It has its own
// result type, and turns that into a PropertyReport, which is all that the front ends see of it.
// See docs/architecture.md, "Adding a property".
namespace multipole_bc {

// What a property adds to the log, the files and the outputs of the fix.
struct PropertyReport {
  Record record;            // Its keys of the YAML file. The fix's outputs are read from them too.
  Diagnostics diagnostics;  // Its warnings.
  std::string summary;      // Its lines of the log.
  // If there are any, the dump has these in place of the solved crystal.
  std::vector<std::shared_ptr<const RelaxedCrystal>> frames;
  // The defect that the property belongs to, if the property had to solve it more closely.
  std::optional<SolvedDefect> solved;
};

// The reports of the properties that follow each solve, as the defect's settings ask. A property
// that a keyword turns on gets a line in the table of registry.cpp. All ranks call this together.
std::vector<PropertyReport> properties_after_solve(const SolvedDefect &solved,
                                                   const Resources &resources);

}  // namespace multipole_bc
