#pragma once

#include "lattice/defect.h"

namespace multipole_bc {

// How the points of a defect hang together in a sample that may repeat.
struct Outline {
  // Points more than twice the cut-off apart share no atom's force, and count as separate defects.
  Outline(const Defect &defect, const ReferenceCrystal &crystal, const SampleLayout &layout,
          double cutoff);

  Vector3d centre = Vector3d::Zero();  // the mean of the points, which has all their symmetry
  double extent = 0.0;                 // their largest distance from it
  int pieces = 0;
  bool joins_its_image = false;
};

// Throws Failure unless the outline is that of one local defect. Several pass if `radius` holds
// them all.
void check_one_defect(const Outline &outline, const Defect &defect, double radius);

}  // namespace multipole_bc
