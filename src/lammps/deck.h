#pragma once

#include <optional>

#include "lammps.h"
#include "lattice/box.h"
#include "parallel/communicator.h"
#include "record/units.h"

// What the user's deck has set up, in the core's terms.
namespace multipole_bc {

// These are the values of Update::whichflag in dynamics and in a minimisation.
constexpr int integrating = 1, minimizing = 2;

Box box_of(LAMMPS_NS::LAMMPS *lmp);
// The edges of the cell of the `lattice` command, if there is one.
std::optional<Matrix3d> declared_cell_of(LAMMPS_NS::LAMMPS *lmp);
// The ID of a fix that changes the box's size or shape, if there is one.
std::optional<std::string> box_changing_fix_of(LAMMPS_NS::LAMMPS *lmp);
// Whether a fix box/relax has another target than zero stress. All ranks call this together, at the
// end of a minimisation.
bool has_box_load(LAMMPS_NS::LAMMPS *lmp);
Units units_of(LAMMPS_NS::LAMMPS *lmp);
// The mass of each type. If the atoms have masses of their own, a type whose atoms differ gets
// zero. All ranks call this together.
std::vector<double> masses_of(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks);

}  // namespace multipole_bc
