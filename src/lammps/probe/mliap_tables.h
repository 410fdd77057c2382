#pragma once

#include <map>
#include <vector>

#include "lammps/probe/pair_styles.h"

// An installed LAMMPS lacks the headers of pair style mliap, so the style's parts are recognised by
// their classes at run time. See docs/architecture.md, "Probing".
namespace multipole_bc {

// Returns whether this instance of mliap has one of LAMMPS's own descriptors, which treat each atom
// of the list on its own. `mliap unified` has none. Its model stores energies by the index of the
// atom and may pass messages between atoms, so it needs the whole list.
bool has_descriptor_of_sites(const LAMMPS_NS::Pair &mliap);

// Guards against an overrun in mliap. Whenever mliap meets more pairs than ever before, it resizes
// a table to the atoms of that call, and a later call with more atoms overruns the table. So the
// table is first sized for a list with as many atoms as any call has, each with as many neighbours
// as any atom has.
class MliapTables {
 public:
  // The sample has these numbers of atoms on this rank.
  struct SampleSize {
    int owned, ghosts;
  };

  // Call this before the pair style evaluates a cluster, when its lists are those of the call.
  void make_room(const std::vector<NamedStyle> &styles, const SampleSize &sample);

 private:
  struct Room {
    int atoms = 0, neighbours = 0;
  };

  std::map<const LAMMPS_NS::Pair *, Room> rooms_;
};

}  // namespace multipole_bc
