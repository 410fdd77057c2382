"""The usual crystals of the elements, as starts for a relaxation."""

from __future__ import annotations

from typing import Any

import ase.build
import ase.spacegroup
import numpy as np
from ase import Atoms
from ase.data import atomic_numbers, covalent_radii, reference_states

_bulk: Any = ase.build.bulk
_make_supercell: Any = ase.build.make_supercell
_crystal: Any = ase.spacegroup.crystal

CUBIC = ("fcc", "bcc", "diamond", "sc")
# These have the space group, the cell and the one distinct site of a typical member.
_OF_LOWER_SYMMETRY: dict[str, tuple[int, tuple[float, ...], list[tuple[float, ...]]]] = {
    "hcp": (194, (1, 1, np.sqrt(8 / 3), 90, 90, 120), [(1 / 3, 2 / 3, 1 / 4)]),
    "graphite": (194, (1, 1, 2.72, 90, 90, 120), [(0, 0, 1 / 4), (1 / 3, 2 / 3, 1 / 4)]),
    "β-tin": (141, (1, 1, 0.546, 90, 90, 90), [(0, 0, 0)]),
    "α-gallium": (64, (1, 1.694, 1.002, 90, 90, 90), [(0, 0.155, 0.081)]),
    "α-arsenic": (166, (1, 1, 2.7, 90, 90, 120), [(0, 0, 0.232)]),
}
PROTOTYPES = (*CUBIC, *_OF_LOWER_SYMMETRY)


def bond_length_of(atoms: Atoms) -> float:
    repeat: Any = atoms.repeat
    distances = repeat(2).get_all_distances(mic=True)
    return float(distances[distances > 0].min())


def prototype(name: str, element: str, bond_length: float) -> Atoms:
    """Build a rectangular cell in which the nearest neighbours are so far apart."""
    if name in CUBIC:
        atoms = _bulk(element, name, a=1.0, cubic=True)
    else:
        group, cell, sites = _OF_LOWER_SYMMETRY[name]
        atoms = _crystal([element] * len(sites), sites, spacegroup=group, cellpar=cell)
        if cell[-1] == 120:
            atoms = _make_supercell(atoms, [[1, 0, 0], [1, 2, 0], [0, 0, 1]])
    scale = bond_length / bond_length_of(atoms)
    return Atoms(atoms.numbers, atoms.positions * scale, cell=atoms.cell[:] * scale, pbc=True)


def measured_state(element: str) -> dict[str, Any]:
    """Return ASE's record of the element's structure in nature. It is empty if there is none."""
    state: dict[str, Any] | None = reference_states[atomic_numbers[element]]
    return state or {}


def usual_bond_length(element: str) -> float:
    """Return the measured distance of nearest neighbours, or else twice the covalent radius."""
    state = measured_state(element)
    if state.get("symmetry") in (*CUBIC, "hcp"):
        return bond_length_of(_bulk(element))
    return float(state.get("d", 2 * covalent_radii[atomic_numbers[element]]))
