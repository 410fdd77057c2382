// Everything that differs between LAMMPS releases, or that their installed headers leave out.

#pragma once

#include "pointers.h"

namespace LAMMPS_NS {

// Closes a thermo table and prints the loop time. The same in every supported release.
class Finish : protected Pointers {
 public:
  explicit Finish(LAMMPS *);
  void end(int);
};

}  // namespace LAMMPS_NS
