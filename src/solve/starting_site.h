#pragma once

#include <optional>

#include "diagnostics/diagnostic.h"
#include "lattice/defect.h"

// A defect may slide away while it relaxes, and its result is then that of another site. See
// docs/periodic_decks.md, "A defect that leaves its site", and docs/lines.md.
namespace multipole_bc {

struct SolvedDefect;

// Where the user has put a point defect, or a row of them. It stays valid as the lattice deforms.
struct StartingSite {
  Vector3d cells = Vector3d::Zero();  // The defect's centre from the first site, in cell vectors.
  double leeway = 0.0;  // The centre may move by this many bond lengths and still be on its site.

  Vector3d position_in(const Crystal &crystal) const {
    return crystal.basis().front() + crystal.cell() * cells;
  }
};

// Returns nothing for a perfect crystal, and for a dislocation, whose field marks its start.
std::optional<StartingSite> starting_site(const Defect &defect, const ReferenceCrystal &crystal);

// Returns a warning if the solved defect, or a dislocation's core, is not where it started.
Diagnostics warnings_of_departure(const SolvedDefect &solved);

}  // namespace multipole_bc
