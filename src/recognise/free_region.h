#pragma once

#include <optional>

#include "host/range.h"
#include "lattice/region.h"
#include "recognise/census.h"
#include "recognise/outline.h"

// These functions place the free region in a sample that gets a clamped shell. All radii are
// lengths in the user's unit. See docs/method.md, "Regions and symbols", and
// docs/fix_multipole_bc.md, "Whose atoms".
namespace multipole_bc {

/// The centre and the free radius, as far as the user has given them.
struct Placement {
  std::optional<Vector3d> centre;
  std::optional<double> radius;
  /// Whether a sample without room for the given radius may take a smaller radius. The plugin's own
  /// crystal then takes the given radius.
  bool may_shrink = false;
};

// Throws Failure if the sample is too small for a shell whatever its lattice is, so that no lattice
// is sought in vain. The call is collective.
void check_sample_size(const Matrix3Xd &positions, const SampleLayout &layout, const Range &range,
                       const Placement &placement, const Communicator &ranks);

// Returns whether a fully periodic cell is large enough to be clamped. A full shell must fit around
// the given radius, or else around a ball that reaches two cut-offs beyond the defect.
bool has_room(const Outline &outline, const SampleLayout &layout, const Range &range,
              const Placement &placement);

struct ChosenRegion {
  FreeRegion region;
  // This is the number of separate defects.
  int defects = 0;
  // Whether the centre is off the defect's symmetry, for lack of room around the defect's own
  // centre.
  bool breaks_symmetry = false;
};

// Chooses the centre and the radius where the user gave none, and centres `census` there. `middle`
// is the middle of the sample. The call is collective. It throws Failure if the shell or the defect
// does not fit.
ChosenRegion choose_free_region(Census &census, const ReferenceCrystal &crystal,
                                const SampleLayout &layout, const Vector3d &middle,
                                const Range &range, const Placement &placement);

// Throws Failure unless the defect lies in the region and the radius is at least a bond length.
void check_region_holds(const Defect &defect, const ReferenceCrystal &crystal,
                        const FreeRegion &region);

}  // namespace multipole_bc
