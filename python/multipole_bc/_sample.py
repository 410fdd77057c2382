"""The user's atoms: on their way into LAMMPS, and as the place where a result belongs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from ase import Atoms
from ase.data import atomic_masses, atomic_numbers, chemical_symbols

from multipole_bc._arrays import Array, Mask, lengths, nearest_period
from multipole_bc._box import AXES, Box
from multipole_bc._document import Document
from multipole_bc._motion import Motion
from multipole_bc._options import Options
from multipole_bc._words import Deck
from multipole_bc.errors import InputError

# Of a cell vector. A vacancy on the face of the cell belongs to the side where the atoms begin.
_FACE = 1e-3
_FEWEST_ATOMS = 16  # a host may have so many in its own cell


def _numbers(values: Array) -> str:
    return " ".join(map(repr, values.tolist()))


@dataclass(frozen=True)
class Sample:
    atoms: Atoms
    periodic: Mask
    box: Box

    @classmethod
    def of(cls, atoms: Atoms, options: Options) -> Sample:
        if not isinstance(atoms, Atoms):
            raise InputError(f"atoms is a {type(atoms).__name__}. Give an ase.Atoms.")
        cell = np.array(atoms.cell, dtype=float)
        periodic = np.array(atoms.pbc & cell.any(axis=1))
        box = Box.around(atoms.positions, cell, periodic, options.line, options.dimension)
        return cls(atoms, periodic, box)

    @property
    def elements(self) -> list[str]:
        return [chemical_symbols[number] for number in np.unique(self.atoms.numbers)]

    @property
    def has_surface(self) -> bool:
        return not self.periodic.all()

    def fixed_atoms(self) -> list[int]:
        """Those of FixAtoms."""
        fixes = (one for one in self.atoms.constraints if type(one).__name__ == "FixAtoms")
        return sorted({int(index) % len(self.atoms) for one in fixes for index in one.index})

    def doubts(self, is_line: bool) -> list[str]:
        """A held surface gives way to the far field, and one held atom only stops a drift."""
        names = {type(one).__name__ for one in self.atoms.constraints} - {"FixCom"}
        if self.has_surface or is_line or len(self.fixed_atoms()) <= 1:
            names.discard("FixAtoms")
        if not names:
            return []
        return [
            f"The constraint {' and '.join(sorted(names))} is left out of the result, for which "
            "all atoms are free. Remove it from the atoms."
        ]

    def remark(self) -> str:
        """On the size of a cell that may be read as a compound, or be no stable crystal."""
        if self.has_surface or len(self.atoms) > _FEWEST_ATOMS:
            return ""
        return f" A defect needs a cell of more than {_FEWEST_ATOMS} atoms."

    def write_to(self, deck: Deck, elements: Sequence[str], dimension: int) -> None:
        box = self.box
        flags = ["p" if periodic else "s" for periodic in box.periodic]
        deck.add("units", "metal")
        deck.add("dimension", int(dimension))
        deck.add("boundary", *flags[:2], flags[2] if dimension == 3 else "p")
        deck.add("read_data", deck.write("atoms.data", self._data_file(elements)))

    def _data_file(self, elements: Sequence[str]) -> str:
        box = self.box
        lines = ["multipole_bc", "", f"{len(self.atoms)} atoms", f"{len(elements)} atom types"]
        bounds = np.column_stack([box.origin, box.origin + np.diag(box.edges)])
        lines += [f"{_numbers(pair)} {axis}lo {axis}hi" for axis, pair in zip(AXES, bounds)]
        if (tilts := box.edges[[1, 2, 2], [0, 0, 1]]).any():
            lines.append(f"{_numbers(tilts)} xy xz yz")
        lines += ["", "Masses", ""]
        types: dict[int, int] = {}
        for kind, element in enumerate(elements, 1):
            types.setdefault(atomic_numbers[element], kind)
            lines.append(f"{kind} {atomic_masses[atomic_numbers[element]]}")
        lines += ["", "Atoms # atomic", ""]
        rows = zip(self.atoms.numbers.tolist(), box.positions.tolist())
        lines += [
            f"{n} {types[number]} {x!r} {y!r} {z!r}"
            for n, (number, (x, y, z)) in enumerate(rows, 1)
        ]
        return "\n".join(lines) + "\n"

    def turn(self) -> Motion:
        return Motion(self.box.rotation.T, self.box.offset, self.box.edges)

    def way_back(self, document: Document, centre: Array | None) -> Motion:
        """Of all periodic images of the result, the one that lies where the user has the defect."""
        turn, box = self.turn(), self.box
        if not box.periodic.any():
            return turn
        periods = box.edges[box.periodic] @ box.rotation
        place = turn.points(np.array(document["settings"]["center"]))
        defect = document["defect"]
        added = [point["position"] for point in defect["extra_atoms"] + defect["substitutions"]]
        movers = [atom["start"] for atom in document.get("hop", {}).get("moving_atoms", [])]
        if centre is not None and not movers:
            shift = nearest_period(centre - place, periods)
        elif movers or added:
            offsets = self.atoms.positions - turn.points(np.array([*movers, *added][0]))
            shifts = nearest_period(offsets, periods)
            shift = shifts[np.argmin(lengths(offsets - shifts))]
        else:
            shift = self._shift_among_atoms(place, periods)
        if box.line is not None:  # the dump's period begins where the atoms do
            period = box.edges[box.line] @ box.rotation
            first = ((self.atoms.positions - shift) @ period).min() / (period @ period)
            shift = shift + np.floor(first + 0.5) * period
        return replace(turn, shift=turn.shift + shift)

    def _shift_among_atoms(self, place: Array, periods: Array) -> Array:
        cell = np.array(self.atoms.cell)[self.periodic]
        fractions = (self.atoms.positions - place) @ np.linalg.pinv(cell)
        if (np.ptp(fractions, axis=0) > 1).any():
            return nearest_period(self.atoms.positions.mean(axis=0) - place, periods)
        return np.array(np.ceil(fractions.min(axis=0) - _FACE) @ cell)
