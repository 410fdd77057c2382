#pragma once

#include <optional>

#include "host/force_field.h"
#include "solve/structure.h"

// Periodic cells by the textbook, as references that share no solver with the core.
// The edges of their boxes must be nearly orthogonal.
namespace multipole_bc::plain {

// The forces and energies of the cell's atoms among their periodic images.
Response respond(const Structure &cell, ForceField &potential);
double energy_of(const Structure &cell, ForceField &potential);

// An atom that may not move along a unit vector, against the mean of all atoms.
struct Drag {
  Index atom = 0;
  Vector3d direction;
};

// Goes downhill with the steps of Barzilai and Borwein. Throws if that does not converge.
Structure relaxed(Structure cell, ForceField &potential, const std::optional<Drag> &drag = {});

// One component of the dipole of a relaxed cell: minus the slope of its energy under that strain.
double dipole_of(const Structure &cell, ForceField &potential, int row, int column);

// The squared angular frequencies of a relaxed cell in rising order, without its three
// translations. The masses are those of the types, in the unit that makes force constant / mass
// such a square.
VectorXd squared_frequencies(const Structure &cell, ForceField &potential,
                             const std::vector<double> &masses);

// The limit of three values that approach it as a / size^power + b / size^(power + 2).
double limit_of(const std::array<int, 3> &sizes, const std::array<double, 3> &values, int power);

}  // namespace multipole_bc::plain
