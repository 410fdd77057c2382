// Everything that differs between LAMMPS releases, or that their installed headers leave out.

#pragma once

#include <mpi.h>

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

// KSPACE's fft_3d_create_plan. Releases after 22 Jul 2025 read a last flag, for non-blocking
// messages; under the C calling convention the earlier ones ignore it.
using CreateFftPlan = void *(MPI_Comm, int fast, int middle, int slow, int, int, int, int, int, int,
                             int, int, int, int, int, int, int scaled, int permute,
                             int *buffer_size, int collective, int non_blocking);

}  // namespace multipole_bc
