#pragma once

#include "lammps/styles/controller.h"

// What each command for a property needs: a run that moves no atom, and relaxed atoms to start
// from. saddle_multipole.cpp shows their use.
namespace multipole_bc {

// A copy of this rank's atoms, with their IDs. Throws Failure if they have none.
Structure structure_of(LAMMPS_NS::LAMMPS *lmp);

// Computes a property of the atoms as they are, and reports it. `key` is its key in the record.
void compute_property(LAMMPS_NS::LAMMPS *lmp, Controller &controller, const char *key,
                      const PropertyOfAtoms &property);

// The same for a property of the solved defect. Unless the last minimisation has left the atoms as
// they are, it first relaxes them with the `limits`, which are the words ftol, maxiter and maxeval.
// A Failure puts the atoms and the box back where they were, unless a fix has created atoms.
void compute_property(LAMMPS_NS::LAMMPS *lmp, Controller &controller, const char *key,
                      const PropertyOfSolved &property, const std::array<std::string, 3> &limits);

}  // namespace multipole_bc
