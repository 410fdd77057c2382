#pragma once

#include "clients/client.h"
#include "properties/property.h"

// A client gives an Outcome, and each property a PropertyReport. Findings hold them together, and a
// Report says what is to be written of those findings now.
namespace multipole_bc {

// All that is known about the user's atoms where a minimisation or a property has left them.
struct Findings {
  Outcome outcome;
  std::vector<PropertyReport> properties;  // Those that follow each solve.
  Diagnostics run_warnings;                // These are about the run, and were said before its end.
};

// What a session wants said and written now, in this order. The session has decided all of it, so
// that whoever writes it out has nothing left to choose.
struct Report {
  Diagnostics messages;
  std::shared_ptr<const Findings> findings;
  bool shows_summary = false;             // The summary is that of the `findings`.
  std::optional<PropertyReport> command;  // A property that a command has asked for.
  bool writes_files = false;
  Diagnostics warnings;        // The YAML file lists these, whether they were said now or earlier.
  std::vector<Stage> history;  // It has one stage for each minimisation of this defect.
  bool is_clamped = false;
  std::optional<Diagnostic> error;  // It is thrown once the rest is done.
};

}  // namespace multipole_bc
