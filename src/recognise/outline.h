#pragma once

#include "lattice/defect.h"

// An outline tells whether the atoms hold one local defect, as the method assumes. See
// docs/method.md, "Regions and symbols", and docs/fix_multipole_bc.md, "The host and the defect".
namespace multipole_bc {

// The centre, size and connectedness of a defect's points, in a sample that may be periodic.
struct Outline {
  // Points that are more than two cut-offs apart affect no atom in common, and count as separate
  // defects.
  Outline(const Defect &defect, const ReferenceCrystal &crystal, const SampleLayout &layout,
          double cutoff);

  // This is the mean of the points, so it has all their symmetry.
  Vector3d centre = Vector3d::Zero();
  // This is the largest distance of a point from the centre.
  double extent = 0.0;
  // The points form this many separate defects.
  int pieces = 0;
  // Whether the defect comes so near its periodic image that the two cannot be told apart.
  bool joins_its_image = false;
};

// Throws Failure unless the outline is that of one local defect. Several defects pass if `radius`
// holds them all.
void check_one_defect(const Outline &outline, const Defect &defect, double radius);

}  // namespace multipole_bc
