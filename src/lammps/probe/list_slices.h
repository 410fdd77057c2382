#pragma once

#include <vector>

#include "lammps/probe/pair_styles.h"
#include "pair.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// Returns whether the style is an mliap that treats each atom on its own.
bool is_sliced(const NamedStyle &style);

// Shows pair style mliap its neighbour list in slices. The memory of mliap grows with the square of
// the atoms in its list, to 27 GB for 11,000 atoms. Where it treats each atom on its own, the
// answers for the slices add up. Other sub-styles act only in the first slice, and without such an
// mliap there is a single slice. See docs/architecture.md, "Probing".
class ListSlices {
 public:
  static constexpr int atoms_of_slice = 128;  // This size was chosen by trial.

  // `styles` comes from pair_styles_of(). The neighbour lists must have been built, and the
  // destructor makes them whole again.
  ListSlices(const std::vector<NamedStyle> &styles, const Communicator &ranks);
  ~ListSlices();
  ListSlices(const ListSlices &) = delete;
  ListSlices &operator=(const ListSlices &) = delete;

  int count() const { return count_; }  // All ranks have the same number of slices.
  // The next call of the pair style then evaluates this slice.
  void show(int slice);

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
