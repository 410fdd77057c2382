#pragma once

#include <vector>

#include "lammps.h"
#include "pair.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// The memory of pair style mliap grows with the square of the atoms in its list, to 27 GB for
// 11,000. It treats each on its own, so it is shown a slice of them at a time, and the answers add
// up. Other sub-styles act in the first slice alone. Without mliap there is one slice.
class ListSlices {
 public:
  // The lists must be built. They are whole again when this ends.
  ListSlices(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks);
  ~ListSlices();
  ListSlices(const ListSlices &) = delete;
  ListSlices &operator=(const ListSlices &) = delete;

  int count() const { return count_; }  // the same on all ranks
  void show(int slice);

  // When mliap meets more pairs than ever, it cuts a table to that call's atoms, and a later call
  // with more atoms overruns it. So it first meets more pairs than a slice has, among as many atoms
  // as this rank's sample. `neighbours` are the most of one atom that it is ready for. Returns
  // how many atoms that took.
  int make_room(int sample_atoms, int &neighbours);

 private:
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
