#pragma once

#include "fix.h"
#include "tasks/settings.h"

// Each throws Failure for a deck that the method does not cover.
namespace multipole_bc {

// This check comes when the fix is defined.
void check_fix_can_exist(LAMMPS_NS::LAMMPS *lmp, const LAMMPS_NS::Fix &fix,
                         const Settings &settings);
// This one comes before each run.
void check_deck_is_covered(LAMMPS_NS::LAMMPS *lmp);

}  // namespace multipole_bc
