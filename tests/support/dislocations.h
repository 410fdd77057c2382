#pragma once

#include "solve/structure.h"
#include "tasks/settings.h"

// Atoms with dislocations along z, as a user would build them from isotropic elasticity.
namespace multipole_bc {

// Tungsten with [111] along z, and one Burgers vector of its screw dislocation as the period.
namespace tungsten_screw {

double burgers();
// A point midway between three rows of atoms, where the screw has its easy core.
Vector3d easy_core();
// A small, perfect periodic cell.
Structure cell();
// The settings that insert the screw into that cell.
Settings inserted();
// A cylinder around the origin with a screw through each of the `cores`.
Structure cylinder(double radius, const std::vector<Vector3d> &cores, int periods = 1);

}  // namespace tungsten_screw

// The displacement of an edge along z through the origin, whose Burgers vector is a unit along x.
Vector3d edge_displacement(const Vector3d &x);
// The atoms of a crystal that has a period along z, within a radius of that axis.
Structure cylinder_of(const Crystal &crystal, double radius, double period);

}  // namespace multipole_bc
