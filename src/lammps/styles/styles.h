#pragma once

// The factories that the plugin registers. They return a LAMMPS Fix and a LAMMPS Command.
namespace multipole_bc {

void *create_fix(void *lammps, int argc, char **argv);
void *create_minimize_command(void *lammps);
void *create_saddle_command(void *lammps);

}  // namespace multipole_bc
