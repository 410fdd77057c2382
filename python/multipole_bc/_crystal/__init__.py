"""The geometry of a perfect crystal and of its point defects. Nothing here needs LAMMPS."""
