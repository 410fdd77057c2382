// This header holds what differs between LAMMPS releases, and what their installed headers leave
// out. See docs/architecture.md, "LAMMPS releases".

#pragma once

#include <array>
#include <type_traits>

#include "comm.h"
#include "pointers.h"

namespace LAMMPS_NS {

// This class closes a thermo table and prints the loop time. It is the same in every supported
// release.
class Finish : protected Pointers {
 public:
  explicit Finish(LAMMPS *);
  void end(int);
};

}  // namespace LAMMPS_NS

namespace multipole_bc {

// Some pair styles, such as DeePMD's, take `comm` for a CommBrick and read its swaps of ghost
// atoms. This class has zeros where CommBrick has its own members, which reads as a brick with no
// swaps.
class CommWithoutSwaps : public LAMMPS_NS::Comm {
 protected:
  explicit CommWithoutSwaps(const Comm &original) : Comm(original) {}

 private:
  // Those members take under 300 bytes in the supported releases. They begin with an int, which
  // may lie in the padding at the end of Comm, and so does this array.
  [[maybe_unused]] std::array<int, 256> members_of_brick_{};
};

template <template <class...> class Derived, class... Size>
Derived<Size...> *derived_for(void (LAMMPS_NS::Comm::*)(LAMMPS_NS::Pair *, Size...));

// In later releases than 29 Aug 2024, Comm's exchanges for a pair, bond, compute or dump take a
// size. This type is Derived<int> if they do, and Derived<> otherwise.
template <template <class...> class Derived>
using WithSizesOfComm =
    std::remove_pointer_t<decltype(derived_for<Derived>(&LAMMPS_NS::Comm::forward_comm))>;

}  // namespace multipole_bc
