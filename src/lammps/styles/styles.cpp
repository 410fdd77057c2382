#include "lammps/styles/styles.h"

#include "lammps/styles/fix_multipole_bc.h"
#include "lammps/styles/minimize_multipole.h"
#include "lammps/styles/saddle_multipole.h"

namespace multipole_bc {

void *create_fix(void *lammps, int argc, char **argv) {
  LAMMPS_NS::Fix *fix = new FixMultipoleBC(static_cast<LAMMPS_NS::LAMMPS *>(lammps), argc, argv);
  return fix;
}

void *create_minimize_command(void *lammps) {
  LAMMPS_NS::Command *command = new MinimizeMultipole(static_cast<LAMMPS_NS::LAMMPS *>(lammps));
  return command;
}

void *create_saddle_command(void *lammps) {
  LAMMPS_NS::Command *command = new SaddleMultipole(static_cast<LAMMPS_NS::LAMMPS *>(lammps));
  return command;
}

}  // namespace multipole_bc
