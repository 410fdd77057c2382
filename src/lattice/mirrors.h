#pragma once

#include "lattice/symmetry.h"

namespace multipole_bc {

// An operation that is its own inverse, as it acts on vectors on a region's sites and on extra
// atoms.
class Mirror {
 public:
  Mirror(Operation operation, const Region &region);

  Field image_of(const Field &vectors) const;
  Matrix3Xd image_of(const Matrix3Xd &extra_vectors) const;

 private:
  Operation operation_;
  Route to_images_;
};

// As many of them as commute and are independent, which is three at most. Each splits the modes
// into even and odd ones.
std::vector<Mirror> commuting_mirrors(const PointGroup &group, const Region &region);

}  // namespace multipole_bc
