"""Forces in a periodic cell, from LAMMPS's Python module. Nothing here uses the plugin."""

import numpy as np

from lammps import lammps
from study.defects import SKIN
from study.host import BAR_PER_EV_PER_A3
from study.supercell import Array, Supercell


class Forces:
    """It holds an instance of LAMMPS, so use it in a `with` statement."""

    def __init__(self, cell: Supercell) -> None:
        self._volume = cell.volume
        # LAMMPS wants the first vector along x, and the second in the xy plane.
        box = np.linalg.cholesky(cell.vectors @ cell.vectors.T)
        self._turn = np.linalg.solve(cell.vectors, box)
        self._start = cell.fractions(cell.positions) @ box
        (x, _, _), (xy, y, _), (xz, yz, z) = box.tolist()
        crystal = cell.crystal
        self._lammps = lammps(cmdargs=["-screen", "none", "-log", "none", "-nocite"])
        self._lammps.commands_list(
            [
                "units metal",
                "atom_modify sort 0 0",
                f"region cell prism 0 {x!r} 0 {y!r} 0 {z!r} {xy!r} {xz!r} {yz!r}",
                f"create_box {len(crystal.masses)} cell",
                f"pair_style {crystal.pair_style}",
                f"pair_coeff * * {crystal.pair_coeff}",
                *(f"mass {kind} {mass}" for kind, mass in enumerate(crystal.masses, 1)),
                f"neighbor {SKIN} bin",
                "thermo_style custom step pe pxx pyy pzz pxy pxz pyz",
            ]
        )
        # All atoms are made in the middle of the box, since round-off can lose one on a face.
        middle = np.tile(box.sum(axis=0) / 2, len(cell))
        self._lammps.create_atoms(len(cell), None, cell.types.tolist(), middle.tolist())
        self._view("x")[:] = self._start
        self._lammps.command("run 0 post no")
        self._start = self._view("x").copy()

    def __enter__(self) -> "Forces":
        return self

    def __exit__(self, *_: object) -> None:
        self._lammps.close()

    def at(self, displacements: Array) -> Array:
        self._view("x")[:] = self._start + displacements @ self._turn
        # A step without an integrator moves nothing, and keeps the neighbour lists if it can.
        self._lammps.command("run 1 pre no post no")
        return np.asarray(self._view("f") @ self._turn.T)

    @property
    def energy(self) -> float:
        """At the last displacements."""
        return float(self._lammps.get_thermo("pe"))

    @property
    def virial(self) -> Array:
        """The pressure tensor times the volume, at the last displacements."""
        rows = ("xx", "xy", "xz"), ("xy", "yy", "yz"), ("xz", "yz", "zz")
        bar = np.array([[self._lammps.get_thermo(f"p{part}") for part in row] for row in rows])
        return np.asarray(self._turn @ bar @ self._turn.T * self._volume / BAR_PER_EV_PER_A3)

    def _view(self, name: str) -> Array:
        return np.asarray(self._lammps.numpy.extract_atom(name)[: len(self._start)])
