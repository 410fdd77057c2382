#pragma once

namespace LAMMPS_NS {
class LAMMPS;
}

namespace multipole_bc {

// With the omp suffix or `package omp`, the core gets LAMMPS's threads. Otherwise it has one.
void share_threads_of(LAMMPS_NS::LAMMPS *lmp);

}  // namespace multipole_bc
