// Everything that differs between LAMMPS releases, or that their installed headers leave out.

#pragma once

#include <type_traits>

#include "comm.h"
#include "pointers.h"

namespace LAMMPS_NS {

// Closes a thermo table and prints the loop time. The same in every supported release.
class Finish : protected Pointers {
 public:
  explicit Finish(LAMMPS *);
  void end(int);
};

}  // namespace LAMMPS_NS

namespace multipole_bc {

template <template <class...> class Derived, class... Size>
Derived<Size...> *derived_for(void (LAMMPS_NS::Comm::*)(LAMMPS_NS::Pair *, Size...));

// Comm's exchanges for a pair, bond, compute or dump take a size, but not yet in 29 Aug 2024. This
// is Derived<int> or Derived<>, as the release's own header has it.
template <template <class...> class Derived>
using WithSizesOfComm =
    std::remove_pointer_t<decltype(derived_for<Derived>(&LAMMPS_NS::Comm::forward_comm))>;

}  // namespace multipole_bc
