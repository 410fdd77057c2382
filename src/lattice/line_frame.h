#pragma once

#include "lattice/reference_crystal.h"

// Whatever breaks the symmetry of an inserted dislocation is laid out in a frame that the crystal
// and the line alone define. See docs/line_method.md, "Forming the core".
namespace multipole_bc {

// A frame that moves with the crystal when the box is turned or mirrored, or when its axes or the
// primitive cell are chosen otherwise. Of frames that are equivalent by symmetry, it is any one.
class LineFrame {
 public:
  // The crystal must have a dislocation.
  explicit LineFrame(const ReferenceCrystal &dislocated);

  // Returns a unit vector across the line that lies along no usual axis of symmetry.
  Vector3d skew_direction() const;
  // Returns a vector for a site that follows no pattern of the crystal. Its components in this
  // frame lie between -1 and 1. Each number of a `pattern` gives other vectors.
  Vector3d patternless(const Site &site, int pattern) const;

 private:
  Vector3d components(const Site &site, int pattern) const;

  Crystal crystal_;
  Vector3d origin_ = Vector3d::Zero();    // It lies on the line, level with a site.
  Matrix3d axes_ = Matrix3d::Identity();  // The first points to that site, the last along the line.
};

}  // namespace multipole_bc
