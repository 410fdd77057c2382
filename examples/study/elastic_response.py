"""How periodic cells answer a uniform strain: the host's lattice, and a defect's polarisability."""

import numpy as np

from study.crystals import Crystal, State
from study.defects import Point
from study.runner import StudyError
from study.stationary import Stationary, relax
from study.supercell import Array, Supercell, unit_cell, with_defect

# A spline's knots make the dipole bend sharply. A strain of 1e-3 puts the copper dumbbell's
# polarisability 5 eV off in 2,048 atoms, while 1e-4 and 1e-5 agree to 0.2 eV.
SMALL_STRAIN = 1e-5
_NO_STRAIN = 1e-9  # The forces that a relaxation leaves strain a soft host by nearly this much.


def dipole_slope(cell: Supercell, along: Point | None, strain: float) -> Array:
    """This is -d²E/dε² as a 6 × 6 matrix. The atoms relax at each strain."""
    changes = [
        relax(cell, along, step).dipole - relax(cell, along, -step).dipole
        for step in strain * np.eye(6)
    ]
    slope = np.array(changes) / (2 * strain)
    return np.asarray((slope + slope.T) / 2)


def stiffness(unit: Supercell) -> Array:
    """The elastic constants are in eV/Å³."""
    return -dipole_slope(unit, None, SMALL_STRAIN) / unit.volume


def without_pressure(
    start: Stationary, along: Point | None, host: Array | None = None
) -> Stationary:
    """The normal strains relax, by Newton's method with the `host`'s stiffness or the cell's own.

    In a cubic or hexagonal host, a shear changes no property of the host to first order.
    """
    for _ in range(30):
        constants = stiffness(start.cell) if host is None else host
        strain = np.zeros(6)
        strain[:3] = np.linalg.solve(constants[:3, :3], start.dipole[:3]) / start.cell.volume
        if np.abs(strain).max() < _NO_STRAIN:
            return start
        start = relax(start.cell.strained(strain), along)
    raise StudyError("The cell's pressure does not vanish.")


def stress_free(crystal: Crystal) -> Stationary:
    """The host's unit cell."""
    return without_pressure(relax(unit_cell(crystal)), None)


def polarizability(unit: Supercell, state: State, size: int, strain: float = SMALL_STRAIN) -> Array:
    """This is -d²/dε² of the cell's energy less that of the perfect cell, in eV.

    So the atoms that are added or removed have a chemical potential that the strain leaves alone.
    """
    cell = relax(with_defect(unit, size, state), state.along).cell
    perfect = dipole_slope(unit, None, strain) * cell.volume / unit.volume
    return dipole_slope(cell, state.along, strain) - perfect
