#pragma once

#include <unordered_map>

#include "lammps.h"

#include "parallel/route.h"
#include "support/algebra.h"

namespace multipole_bc {

// LAMMPS's atoms and its box, to go back to after a run. All ranks call it together.
class SavedAtoms {
 public:
  SavedAtoms(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks);
  // The atoms may have changed ranks since. It does nothing if a fix has created atoms.
  void restore() const;

 private:
  struct Place {
    std::int64_t image;
    Triple position, velocity;
  };
  // Routes each atom to the rank that keeps its state, with its ID as the key.
  Route to_keepers() const;

  LAMMPS_NS::LAMMPS *lmp_;
  const Communicator &ranks_;
  Vector3d low_, high_, tilt_;
  std::unordered_map<std::int64_t, Place> kept_;
};

}  // namespace multipole_bc
