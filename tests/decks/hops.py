"""Hops, and the limits that large periodic cells give for them.

The vacancies' figures are the project's reference values, from dragging the atom in cells of rising
size, and good to 1e-6 eV. The dumbbell's is the limit of LAMMPS's neb in examples/benchmark.
"""

from dataclasses import dataclass

import numpy as np
import pytest
from cases import CASES, Case
from running import tensor

REFERENCE_ERROR = 1e-6
FIX = "fix bc all multipole_bc file result.yaml"
SADDLE = "saddle/multipole 1e-6 1000 1000"


def find_atoms(*places):
    """Puts the IDs of the atoms at these places, in lattice spacings, into ${id0}, ${id1}, ..."""
    lines = []
    for n, (x, y, z) in enumerate(places):
        lines += [f"region at{n} sphere {x} {y} {z} 0.1", f"group at{n} region at{n}"]
        lines += [f"variable at{n} atom id*gmask(at{n})", f"compute at{n} all reduce sum v_at{n}"]
    lines += [" ".join(["thermo_style custom step", *(f"c_at{n}" for n in range(len(places)))])]
    lines += ["run 0 post no", *(f"variable id{n} equal $(c_at{n})" for n in range(len(places)))]
    return "\n".join([*lines, "thermo_style one"])


def target(number, place):
    x, y, z = place
    return f"atom ${{id{number}}} $({x}*xlat) $({y}*ylat) $({z}*zlat)"


@dataclass(frozen=True)
class Hop:
    """Each move is where an atom is before the defect relaxes, and where it is to end."""

    case: Case
    moves: tuple
    barrier: float = np.nan
    dipole: tuple = ()

    @property
    def ids(self):
        return find_atoms(*(start for start, _ in self.moves))

    def cell(self, atoms=250):
        return f"{self.case.cell(atoms)}\n{self.ids}"

    @property
    def targets(self):
        return " ".join(target(n, end) for n, (_, end) in enumerate(self.moves))

    @property
    def command(self):
        return f"{SADDLE} {self.targets}"

    def check(self, outputs, tolerance=1e-4):
        miss = abs(outputs.barrier - self.barrier)
        assert miss < tolerance
        assert 0.5 * (miss - REFERENCE_ERROR) <= outputs.barrier_error <= tolerance
        assert outputs.barrier_error <= max(30 * miss, 1e-5)
        if self.dipole:
            dipole = tensor(self.dipole)
            assert outputs.saddle_dipole == pytest.approx(dipole, abs=5e-3 * np.abs(dipole).max())
            assert 0 < outputs.saddle_dipole_error < 1e-2 * np.abs(dipole).max()


ORIGIN = (0, 0, 0)
CU_HOP = Hop(
    CASES["Cu_vacancy"],
    (((0.5, 0.5, 0), ORIGIN),),
    0.6887001,
    (-3.75297, -3.75297, 1.65361, -0.74877, 0, 0),
)
FE_HOP = Hop(
    CASES["Fe_vacancy"], (((0.5, 0.5, 0.5), ORIGIN),), 0.6285001, (-4.82585,) * 3 + (-1.77417,) * 3
)
DUMBBELL_HOP = Hop(
    CASES["Cu_dumbbell100"],
    (((0.3, 0, 0), (0.5, 0.2, 0)), ((-0.3, 0, 0), ORIGIN), ((0.5, 0.5, 0), (0.5, 0.8, 0))),
    0.0975276,
)
