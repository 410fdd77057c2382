#pragma once

#include "farfield/far_field.h"
#include "farfield/point/green_store.h"

namespace multipole_bc {

// Returns the Medium around a point defect in three dimensions. Throws Failure if the host is
// unstable. See docs/method.md, "The far field".
std::shared_ptr<const Medium> point_medium(Host host);
// The same with the store of a host that differs from this one only by a translation.
std::shared_ptr<const Medium> point_medium(Host host, std::shared_ptr<GreenStore> store);

}  // namespace multipole_bc
