#pragma once

#include <vector>

#include "lammps/probe/pair_styles.h"
#include "pair.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// Shows pair style mliap its neighbour list in slices. The memory of mliap grows with the square of
// the atoms in its list, to 27 GB for 11,000 atoms. It treats each atom on its own, so the answers
// for the slices add up. Other sub-styles act only in the first slice, and without mliap there is a
// single slice. See docs/architecture.md, "Probing".
class ListSlices {
 public:
  // `styles` comes from pair_styles_of(). The neighbour lists must have been built, and the
  // destructor makes them whole again.
  ListSlices(const std::vector<NamedStyle> &styles, const Communicator &ranks);
  ~ListSlices();
  ListSlices(const ListSlices &) = delete;
  ListSlices &operator=(const ListSlices &) = delete;

  int count() const { return count_; }  // All ranks have the same number of slices.
  // The next call of the pair style then evaluates this slice.
  void show(int slice);

  // Guards against an overrun in mliap. Whenever mliap meets more pairs than ever before, it
  // resizes a table to the atoms of that call, and a later call with more atoms overruns the table.
  // So mliap is first given more pairs than any slice has, among at least as many atoms as this
  // rank's sample has.
  //
  // `neighbours` is the largest number of neighbours of one atom that mliap is ready for, and is
  // updated. Returns how many atoms were evaluated.
  int make_room(int sample_atoms, int &neighbours);

 private:
  // An instance of mliap, with its whole list of atoms.
  struct Sliced {
    LAMMPS_NS::Pair *pair;
    int *atoms;
    int size;
  };

  std::vector<Sliced> sliced_;
  std::vector<LAMMPS_NS::Pair *> others_;
  int count_ = 1;
};

}  // namespace multipole_bc
