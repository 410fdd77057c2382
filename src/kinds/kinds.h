#pragma once

#include "host/kept_hosts.h"
#include "model/defect_kind.h"

// This is the one place that chooses a kind of defect. The choice follows from whether the host
// repeats along a line, whether it is a plane, and whether there is a reference field. See
// docs/line_method.md, "The method for lines", for how the kinds differ.
namespace multipole_bc {

// Prepares a host for defects. Throws Failure if the host is unstable.
std::shared_ptr<const Medium> medium_of(Host host);
// The same for a translated copy of a kept host. All such media share their Green's function.
std::shared_ptr<const Medium> medium_of(Host host, KeptHost &original);

// A dislocation takes its centre, its Burgers vector and its axes from `reference`, and gets the
// elastic field of this medium. To move it, call this again with ReferenceField::moved_by().
std::shared_ptr<const DefectKind> defect_kind(std::shared_ptr<const Medium> medium,
                                              const ReferenceField &reference = {});

}  // namespace multipole_bc
