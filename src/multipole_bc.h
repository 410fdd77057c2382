#pragma once

// The C++ interface of multipole_bc. It needs neither LAMMPS nor MPI. See docs/cpp.md.
//
//   MyPotential potential;                            // a multipole_bc::SimpleForceField
//   SolvedDefect defect = solve(structure, potential);
//   defect.result().formation_energy;                 // with .error.total() and .multipoles.dipole
//   Hop hop = find_hop(defect, {structure, {{atom, destination}}}, potential);
//   hop.barrier().height;
//   find_vibrations(defect, potential).fixed_lattice.entropy;   // needs Settings::masses
//
// What is documented with /// in the headers below stays the same from release to release. The
// other installed headers are there because these include them, and may change.

#include "diagnostics/diagnostic.h"
#include "diagnostics/failure.h"
#include "farfield/force_moments.h"
#include "farfield/method.h"
#include "host/force_field.h"
#include "host/simple_force_field.h"
#include "lattice/box.h"
#include "model/result.h"
#include "parallel/communicator.h"
#include "properties/hop/hop.h"
#include "properties/polarizability/polarizability.h"
#include "properties/vibrations/vibrations.h"
#include "recognise/free_region.h"
#include "record/record.h"
#include "record/units.h"
#include "record/yaml.h"
#include "solve/result_record.h"
#include "solve/solve.h"
#include "solve/solved_defect.h"
#include "solve/structure.h"
#include "tasks/resources.h"
#include "tasks/settings.h"
