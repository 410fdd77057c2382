#pragma once

#include "host/force_field.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// What a potential gives for a shaken copy of some atoms. One evaluation then shows whether another
// potential is the same for those atoms. All ranks call both functions together, with the same
// atoms. See docs/architecture.md, "What is kept".
class Fingerprint {
 public:
  Fingerprint(const Cluster &atoms, double bond_length, ForceField &force_field,
              const Communicator &ranks);

  // The force field must know the atoms' types.
  bool matches(ForceField &force_field, const Communicator &ranks) const;

 private:
  double bond_length_, cutoff_;
  Cluster shaken_;  // Only the first rank has the atoms.
  Response response_;
};

}  // namespace multipole_bc
