#pragma once

#include "farfield/far_field.h"

namespace multipole_bc {

// The host around a line, or around a point in two dimensions. A dislocation gets its elastic
// field. Throws Failure if the host is unstable.
std::shared_ptr<const Medium> line_medium(Host host);

// A site's anharmonic energy falls with this power of 1 / r, once its odd part has cancelled.
int decay_of_energy(const Crystal &crystal);

}  // namespace multipole_bc
