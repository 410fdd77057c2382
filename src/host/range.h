#pragma once

#include "host/force_field.h"
#include "lattice/crystal.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// How far a potential acts.
struct Range {
  // In cut-offs. Pair and embedded-atom forces end at the first; bond orders may go on.
  static constexpr double usual_reach = 2.0;
  static constexpr double longest_reach = 5.0;

  double cutoff = 0.0;
  double reach = 0.0;  // an atom's force and energy depend on the atoms this far away

  static Range usual(double cutoff) { return {cutoff, usual_reach * cutoff}; }
  bool is_usual() const { return reach <= usual_reach * cutoff; }
  bool operator==(const Range &other) const {
    return cutoff == other.cutoff && reach == other.reach;
  }
};

// Moves an atom of each sublattice, and looks how far away that is felt. The reach is at least the
// usual one. Throws Failure if it is beyond the longest.
Range measure_range(const Crystal &crystal, ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
