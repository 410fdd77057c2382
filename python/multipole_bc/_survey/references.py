"""Finds an element's ground state under the potential, from which its chemical potential counts.

The cells have a few atoms and need not be stable, so they are relaxed by LAMMPS alone.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from ase import Atoms

from multipole_bc._calls import Call
from multipole_bc._deck import new_deck
from multipole_bc._options import Keywords
from multipole_bc._process import Lammps
from multipole_bc._survey.portable import PortablePotential
from multipole_bc._survey.prototypes import (
    CUBIC,
    PROTOTYPES,
    measured_state,
    prototype,
    usual_bond_length,
)
from multipole_bc.errors import MultipoleError

_NOBLE_GASES = ("He", "Ne", "Ar", "Kr", "Xe", "Rn")
_MOLECULAR = ("H", "N", "O", "F", "Cl", "Br", "I")
# A scan starts at the first of these multiples of the usual bond length. Its steps of 3% are fine
# enough to find a well between two cut-offs.
_SCALES = 0.75 * 1.03 ** np.arange(24)
# A well of less than this depth in eV per atom binds nothing. Solid neon has 0.02.
_LEAST_BINDING = 0.01
# A crystal is relaxed if its scan comes this near to the lowest, in eV per atom. Relaxing the
# shape of a prototype's cell gains a few tenths at most.
_WINDOW = 0.6
# A dimer whose bond is off by more than this share was not fitted, and stands for no gas.
_BOND_MISFIT = 0.2
# Two crystals whose energies agree to this, in eV per atom, are one. The earlier prototype counts.
_SAME_ENERGY = 1e-5
_APART = 25.0  # The molecules of a gas are so far apart in Å, which is beyond any cut-off.
_MARK = "reference:"


@dataclass(frozen=True)
class Reference:
    """`energy` is per atom, and `words` name the state. Without an energy they say why."""

    energy: float | None
    words: str


def is_gas(element: str) -> bool:
    return element in (*_NOBLE_GASES, *_MOLECULAR)


def reference_of(element: str, potential: PortablePotential, commands: Iterable[str]) -> Reference:
    """Return the free atom of a noble gas, the dimer of another gas, or the lowest crystal."""
    cells = _Cells(potential, commands)
    atom = cells.scan(_gas([element], 0.0), [1.0])
    if element in _NOBLE_GASES and len(atom):
        return Reference(float(atom[0]), f"a free {element} atom")
    # Some pair styles cannot take an atom without neighbours. Its energy is zero in most.
    bound = (atom[0] if len(atom) else 0.0) - _LEAST_BINDING
    if element in _MOLECULAR:
        return _dimer(element, cells, bound)
    return _lowest_crystal(element, cells, bound)


def _gas(elements: Sequence[str], bond_length: float) -> Atoms:
    """Give eight molecules, since the atoms of one would be taken for a plane crystal."""
    corners = _APART * (np.indices((2, 2, 2)).reshape(3, -1, 1).transpose(1, 2, 0) + 0.5)
    places = corners + np.outer(np.arange(len(elements)), [bond_length, 0, 0])
    return Atoms([*elements] * 8, places.reshape(-1, 3), cell=[2 * _APART] * 3, pbc=True)


def _deepest_well(energies: Sequence[float], bound: float) -> tuple[float, float] | None:
    """Return the energy and the scale of a scan's lowest minimum. Its two ends do not count."""
    wells = [
        (float(energies[n]), float(_SCALES[n]))
        for n in range(1, len(energies) - 1)
        if energies[n] < min(energies[n - 1], energies[n + 1], bound)
    ]
    return min(wells, default=None)


def _dimer(element: str, cells: _Cells, bound: float) -> Reference:
    usual, pair = usual_bond_length(element), [element] * 2
    well = _deepest_well(cells.scan(_gas(pair, usual), _SCALES), bound)
    relaxed = well and cells.relaxed(_gas(pair, usual * well[1]), None)
    if not relaxed:
        return Reference(None, f"the potential binds no {element}₂ molecule")
    energy, length = relaxed
    if abs(length / usual - 1) > _BOND_MISFIT:
        return Reference(
            None,
            f"the potential's {element}₂ is {length:.2f} Å long, and the real one {usual:.2f} Å",
        )
    return Reference(energy, f"half of the molecule {element}₂, which is {length:.3f} Å long")


def _lowest_crystal(element: str, cells: _Cells, bound: float) -> Reference:
    usual = usual_bond_length(element)
    wells = {
        name: well
        for name in PROTOTYPES
        if (well := _deepest_well(cells.scan(prototype(name, element, usual), _SCALES), bound))
    }
    energies = {}
    for name, (energy, scale) in wells.items():
        if energy < min(wells.values())[0] + _WINDOW:
            start = prototype(name, element, usual * scale)
            if relaxed := cells.relaxed(start, "iso 0" if name in CUBIC else "aniso 0"):
                energies[name] = relaxed[0]
    if not energies:
        return Reference(None, f"the potential binds no usual crystal of {element}")
    measured = measured_state(element).get("symmetry")
    lowest = [name for name in energies if energies[name] < min(energies.values()) + _SAME_ENERGY]
    name = measured if measured in lowest else lowest[0]
    words = f"{name} {element}"
    others = {other: energy for other, energy in energies.items() if other not in lowest}
    if measured != name and others:  # A paper may have taken the other crystal.
        other = measured if measured in others else min(others, key=others.__getitem__)
        words += f", which is {others[other] - energies[name]:.3f} eV below {other}"
    return Reference(energies[name], words)


class _Cells:
    """This class gives the energy per atom of small periodic cells."""

    def __init__(self, potential: PortablePotential, commands: Iterable[str]) -> None:
        lines = potential.with_contents().on_this_machine()
        assert lines is not None
        self._lines = lines
        self._keywords: Keywords = {"elements": potential.elements, "commands": commands}

    def scan(self, atoms: Atoms, scales: Iterable[float]) -> list[float]:
        """Return the energy at each scale. A scale that LAMMPS refuses has an infinite energy."""
        # The scan runs inwards, so that a refusal of dense atoms leaves the other energies.
        inwards = sorted(scales, reverse=True)
        lines = []
        for before, scale in zip([1.0, *inwards], inwards):
            stretches = " ".join(f"{axis} scale {scale / before:.17g}" for axis in "xyz")
            lines += [f"change_box all {stretches} remap", "run 0 post no", _printing("pe/atoms")]
        energies = [row[0] for row in self._run(atoms, lines)]
        return [np.inf] * (len(inwards) - len(energies)) + energies[::-1] if energies else []

    def relaxed(self, atoms: Atoms, freedom: str | None) -> tuple[float, float] | None:
        """Return the energy, and for a gas the length of its bonds. Its box has no `freedom`."""
        lines = [] if freedom is None else [f"fix box all box/relax {freedom} vmax 0.001"]
        # Each minimisation takes the box as its new reference, so a few are needed.
        lines += ["min_modify dmax 0.02", *["minimize 0 1e-8 1000 3000"] * 3]
        lines += [_printing("pe/atoms", "abs(x[2]-x[1])")]
        rows = self._run(atoms, lines)
        return (rows[0][0], rows[0][1]) if rows else None

    def _run(self, atoms: Atoms, lines: Sequence[str]) -> list[list[float]]:
        rows = []

        def listen(line: object) -> None:
            if isinstance(line, str) and line.startswith(_MARK):
                rows.append([float(word) for word in line.split()[1:]])

        with new_deck() as deck:
            Call(atoms, self._lines[0], self._lines[1:], self._keywords).write_atoms(deck)
            deck.lines += ["thermo_style custom step pe", *lines]
            _, error = Lammps.find(1).run(deck, listen)
        # A killed LAMMPS must not leave a higher crystal as the reference.
        if error is not None and error.code == "lammps_crashed":
            raise MultipoleError(error.pieces[0]["value"], code="lammps_crashed")
        return [row if np.isfinite(row).all() else [np.inf] * len(row) for row in rows]


def _printing(*formulas: str) -> str:
    return f'print "{_MARK} {" ".join(f"$({formula})" for formula in formulas)}"'
