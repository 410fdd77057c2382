#pragma once

#include "lattice/symmetry.h"

// Mirrors split the search for unstable modes into independent parts. See docs/method.md, "Unstable
// modes".
namespace multipole_bc {

// A symmetry operation that is its own inverse: a reflection, a half-turn or the inversion. It acts
// on the vectors of a region's sites and of the extra atoms.
class Mirror {
 public:
  Mirror(Operation operation, const Region &region);

  // The call is collective.
  Field image_of(const Field &vectors) const;
  Matrix3Xd image_of(const Matrix3Xd &extra_vectors) const;

 private:
  Operation operation_;
  Route to_images_;
};

// Returns independent mirrors of the group that commute with each other, of which there are at most
// three. Each mirror splits the modes into even and odd modes.
std::vector<Mirror> commuting_mirrors(const PointGroup &group, const Region &region);

}  // namespace multipole_bc
