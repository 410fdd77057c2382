#pragma once

#include "clients/client.h"
#include "clients/moment_iteration.h"

// Decides what is said about one minimisation of clamped atoms, besides the warnings that any
// solved defect can get.
namespace multipole_bc {

// The lines of progress: the order, the sample's energy, and what is still to do.
Diagnostics notes_on(const Round &round, const SolvedDefect &solved);

// The warnings about other fixes, and about a minimiser that has not converged.
Diagnostics warnings_of_minimization(const SolvedDefect &solved, const Round &round,
                                     const SampleFacts &sample);

}  // namespace multipole_bc
