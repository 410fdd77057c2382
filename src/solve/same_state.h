#pragma once

#include "solve/solved_defect.h"

// Solves a minimum or a saddle again, in another ball or a slightly deformed host, and stays on
// that state. The derivatives of a result need this. See docs/rates_method.md, "Solving the same
// state again". All ranks call these functions together.
namespace multipole_bc {

// Returns the centre of the defect, or of its free region if no site or atom marks a defect.
Vector3d centre_of(const SolvedDefect &solved);
// Returns whether all atoms were free and have converged, inside the exact harmonic far field.
bool is_solved_closely(const SolvedDefect &solved);
// Returns whether `maxatoms` and the memory allow a crystal with this free radius.
bool can_afford(const SolvedDefect &solved, double radius);

// Returns the state in the plugin's own crystal with this free radius. The host of `kind` may be a
// deformed copy of the defect's. Throws Interruption if the monitor stops the work.
RelaxedCrystal solve_same_state(const SolvedDefect &solved,
                                const std::shared_ptr<const DefectKind> &kind, double radius,
                                Phase task, const Resources &resources);

// Throws Failure for a line or a plane, which have neither vibrations nor a polarisability here.
void check_is_local_defect(bool is_line, bool is_flat, bool wants_vibrations);

}  // namespace multipole_bc
