#pragma once

#include "solve/problem.h"
#include "solve/structure.h"

// From atoms to a solved defect in one call. See docs/cpp.md.
namespace multipole_bc {

/// Finds the host and the defect in `structure`, relaxes the defect in the infinite crystal until
/// its error meets the tolerance, and counts its unstable modes. The structure is not changed.
/// Throws Failure if there is no result. A doubtful result has `diagnostics`.
SolvedDefect solve(const Structure &structure, ForceField &force_field,
                   const Settings &settings = {});

/// The same on several ranks, which all call it together, or with a monitor for its progress.
SolvedDefect solve(const Structure &structure, const Settings &settings,
                   const Resources &resources);

/// The first half of solve(): it finds and probes the host, and makes a seed of the defect's core.
Problem problem_of(const Structure &structure, Settings settings, const Resources &resources);

// Throws Failure if a setting is out of its range, or does not fit the others or the box.
void check_settings(const Settings &settings, const Box &box);

}  // namespace multipole_bc
