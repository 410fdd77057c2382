#pragma once

#include "solve/solved_defect.h"

// A property is a function of a SolvedDefect, in a folder of its own below this one. It has its own
// result type, and turns that into a PropertyReport, which is all that the front ends see of it.
// Outside its folder it needs only entries in these lists:
//
//   registry.cpp                      the call after each solve of a deck
//   outputs.cpp                       its outputs of the fix, which restart files then keep too
//   tasks/settings.h                  the field that turns it on
//   lammps/styles/arguments.cpp       the keyword that sets that field
//   diagnostics/catalogue/            its warnings and errors
//   record/units.h, support/timers.h  a unit or a phase of the timers, if it needs a new one
//   multipole_bc.h                    its header. A user of the library calls its function
//   directly.
//
// A property with arguments of its own gets a command, as in lammps/styles/saddle_multipole.cpp.
// See docs/architecture.md, "Adding a property".
namespace multipole_bc {

// What a property adds to the log, the files and the outputs of the fix.
struct PropertyReport {
  Record record;            // Its keys of the YAML file. The fix's outputs are read from them too.
  Diagnostics diagnostics;  // Its warnings.
  std::string summary;      // Its lines of the log.
  // It is thrown once the solved defect has been reported and written.
  std::optional<Diagnostic> error;
  // If a command's property has frames, the dump has them in place of the solved crystal.
  std::vector<std::shared_ptr<const RelaxedCrystal>> frames;
  // This is the defect that the property belongs to, if the property had to solve it more closely
  // or has improved its error estimates.
  std::optional<SolvedDefect> solved;
};

// The reports of the properties that follow each solve of a deck, as the defect's settings ask. A
// property may replace `solved` by PropertyReport::solved. All ranks call this together.
std::vector<PropertyReport> properties_after_solve(SolvedDefect &solved,
                                                   const Resources &resources);

// Returns whether a costly property is due for a solved defect, since no further solve follows.
bool is_final(const SolvedDefect &solved);

// Runs the work of a costly property, and returns whether it has finished. Otherwise the report
// gets a warning or an error that says why. `values` tell a warning which property and point it is
// about.
bool try_property(const SolvedDefect &solved, Record values, PropertyReport &report,
                  const std::function<void()> &work);

}  // namespace multipole_bc
