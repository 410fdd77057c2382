#pragma once

#include <vector>

#include "record/record.h"

// All that the core has to say, as a code with typed values. The core decides what applies, and a
// front end words it. docs/diagnostics.md explains each code to users.
namespace multipole_bc {

/// How much a diagnostic weighs.
enum class Severity {
  Note,     ///< A line of progress.
  Warning,  ///< There is a result, and a reason to doubt it.
  Error,    ///< There is no result. An error travels in a Failure.
};

/// The stable name of a diagnostic. The files in `diagnostics/catalogue/` list them all.
enum class Code {
#define MULTIPOLE_BC_CODE(name, severity, is_said_once, wording) name,
#include "diagnostics/catalogue/all.h"
#undef MULTIPOLE_BC_CODE
};

/// Something to tell the user. It is the same on all ranks.
struct Diagnostic {
  /// Null values are dropped, so that a caller can leave one out with Value::only_if.
  explicit Diagnostic(Code its_code, const Record &its_values = {});

  Code code;
  Record values;

  /// The code as the manual spells it, such as "host_under_stress".
  const char *name() const;
  Severity severity() const;
  /// Whether a log has it once for each defect, and not after each minimisation.
  bool is_said_once() const;
  /// The sentence that a deck's log would have.
  std::string message(const Units &units = {}) const;
};

/// A list of diagnostics, in the order in which a log has them.
using Diagnostics = std::vector<Diagnostic>;

/// Whether one of the diagnostics has this code.
bool has_code(const Diagnostics &diagnostics, Code code);
/// Removes all diagnostics that have this code.
void remove_code(Diagnostics &diagnostics, Code code);
/// Adds those of `more` whose code is new, and sorts all into the order of the catalogue.
void merge_into(Diagnostics &diagnostics, const Diagnostics &more);
/// Every code, in the order of the catalogue.
std::vector<Code> all_codes();

}  // namespace multipole_bc
