#pragma once

#include "solve/solved_defect.h"

// Decides which warnings a solved defect gets, whatever its front end. docs/diagnostics.md
// explains each of them.
namespace multipole_bc {

// All ranks call this together, since the warning about stress probes the host.
Diagnostics diagnose(const SolvedDefect &solved, const Resources &resources);

// Returns a round tolerance that a result with this error would meet.
double tolerance_in_reach(double error);
// The values of a warning that an error estimate misses its tolerance: the two numbers, the cause
// that stopped the `growth`, and what would help.
Record missed_tolerance(double error, double tolerance, const Growth &growth);
// The values of a warning about the force that remains in a result.
Record force_left(const Result &result);

}  // namespace multipole_bc
