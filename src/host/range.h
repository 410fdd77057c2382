#pragma once

#include "host/force_field.h"
#include "lattice/crystal.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// How far a potential acts, in its unit of length. The reach is w in docs/method.md, "Regions and
// symbols". See also docs/pair_styles.md, "Range".
struct Range {
  // Pair and embedded-atom forces reach this many cut-offs. Bond orders may pass an effect on
  // farther.
  static constexpr double usual_reach = 2.0;
  // A potential that reaches more cut-offs than this is refused. The limit is a choice, and is not
  // derived.
  static constexpr double longest_reach = 5.0;

  double cutoff = 0.0;
  // An atom's force and energy depend on the atoms up to this distance.
  double reach = 0.0;

  static Range usual(double cutoff) { return {cutoff, usual_reach * cutoff}; }
  bool is_usual() const { return reach <= usual_reach * cutoff; }
  bool operator==(const Range &other) const {
    return cutoff == other.cutoff && reach == other.reach;
  }
};

// Moves an atom of each sublattice, and finds how far away the move is felt. The reach is at least
// the usual reach. Throws Failure if it exceeds the longest. The call is collective.
Range measure_range(const Crystal &crystal, ForceField &force_field, const Communicator &ranks);

}  // namespace multipole_bc
