#pragma once

#include <optional>

#include "host/range.h"
#include "lattice/region.h"
#include "recognise/census.h"
#include "recognise/outline.h"

// Where the free ball lies in a sample that gets a clamped shell.
namespace multipole_bc {

// What the user has fixed.
struct Placement {
  std::optional<Vector3d> centre;
  std::optional<double> radius;
  // Whether a sample without room for that radius takes less, and leaves it to the own crystal.
  bool may_shrink = false;
};

// Fails early for a sample that no lattice could make large enough.
void check_sample_size(const Matrix3Xd &positions, const SampleLayout &layout, const Range &range,
                       const Placement &placement, const Communicator &ranks);

// Whether a fully periodic cell is one to clamp: a full shell fits around the given radius, or
// around a ball that reaches two cut-offs beyond the defect.
bool has_room(const Outline &outline, const SampleLayout &layout, const Range &range,
              const Placement &placement);

struct ChosenRegion {
  FreeRegion region;
  int defects = 0;
  bool breaks_symmetry = false;  // since there is no room around the defect's own centre
};

// Fills in what the user left open and centres `census` there. Throws Failure if the shell or the
// defect does not fit. `middle` is the middle of the sample.
ChosenRegion choose_free_region(Census &census, const ReferenceCrystal &crystal,
                                const SampleLayout &layout, const Vector3d &middle,
                                const Range &range, const Placement &placement);

// Throws Failure unless the defect lies in the region and some atoms are free.
void check_region_holds(const Defect &defect, const ReferenceCrystal &crystal,
                        const FreeRegion &region);

}  // namespace multipole_bc
