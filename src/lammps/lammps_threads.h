#pragma once

namespace LAMMPS_NS {
class LAMMPS;
}

namespace multipole_bc {

// Lends LAMMPS's OpenMP threads to the core, if the deck has the omp suffix or `package omp`.
// Otherwise the core gets one thread. See docs/architecture.md, "Ranks".
void share_threads_of(LAMMPS_NS::LAMMPS *lmp);

}  // namespace multipole_bc
