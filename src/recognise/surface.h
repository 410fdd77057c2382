#pragma once

#include "recognise/census.h"

// A census takes any empty site at a surface for a site outside the sample, and any atom on a site
// for an atom of the host. A defect at a surface would so pass for a perfect crystal. See
// docs/fix_multipole_bc.md, "Free surfaces".
namespace multipole_bc {

// Throws Failure if the sample's only defect is at its surface: either all the defect's points lie
// in the top layer, or there is no point and the surface has a pit or an adatom. The call is
// collective.
void check_defect_is_inside(const Census &census, const ReferenceCrystal &crystal,
                            const SampleLayout &layout, const Communicator &ranks);

}  // namespace multipole_bc
