// These are pointers to the protected members of LAMMPS that the plugin uses. A derived class may
// name the protected members of its base, so the compiler checks each pointer against the release's
// own headers. See docs/architecture.md, "LAMMPS releases".

#pragma once

#include "atom.h"
#include "modify.h"
#include "pair.h"

namespace multipole_bc {

struct AtomInternals : LAMMPS_NS::Atom {
  static constexpr auto map = &AtomInternals::map_array;
  static constexpr auto length_of_map = &AtomInternals::map_maxarray;
};

struct PairInternals : LAMMPS_NS::Pair {
  static constexpr auto callbacks = &PairInternals::num_tally_compute;
};

struct ModifyInternals : LAMMPS_NS::Modify {
  static constexpr auto minimizing_order = &ModifyInternals::list_min_post_force;
  static constexpr auto dynamics_order = &ModifyInternals::list_post_force;
  static constexpr auto dynamics_count = &ModifyInternals::n_post_force;
  static constexpr auto fixes = &ModifyInternals::fix_list;
};

}  // namespace multipole_bc
