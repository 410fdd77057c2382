"""The user's atoms, and the commands and the data file that bring them into LAMMPS."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from ase import Atoms
from ase.data import atomic_masses, atomic_numbers, chemical_symbols

from multipole_bc._arrays import Array, Mask
from multipole_bc._box import AXES, Box
from multipole_bc._checks import LARGEST_BASIS
from multipole_bc._deck import Deck
from multipole_bc._isotopes import AtomTypes
from multipole_bc._options import Options
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import InputError


def _numbers(values: Array) -> str:
    return " ".join(map(repr, values.tolist()))


@dataclass(frozen=True)
class Sample:
    """`periodic` says which of the user's cell vectors repeat. `box` is the cell for LAMMPS."""

    atoms: Atoms
    periodic: Mask
    box: Box

    @classmethod
    def of(cls, atoms: Atoms, options: Options) -> Sample:
        if not isinstance(atoms, Atoms):
            raise InputError(
                f"atoms is a {type(atoms).__name__}. Give an ase.Atoms.",
                code="illegal_value",
                values={
                    "value": type(atoms).__name__,
                    "keyword": "atoms",
                    "wanted": "an ase.Atoms",
                },
            )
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
        """Return the indices of the atoms that a FixAtoms constraint holds."""
        fixes = (one for one in self.atoms.constraints if type(one).__name__ == "FixAtoms")
        return sorted({int(index) % len(self.atoms) for one in fixes for index in one.index})

    def warnings_on_constraints(self, is_line: bool) -> list[Diagnostic]:
        """Warn of the constraints whose absence changes the result.

        The far field takes the place of a held surface, and one held atom only stops a drift.
        """
        names = {type(one).__name__ for one in self.atoms.constraints} - {"FixCom"}
        if self.has_surface or is_line or len(self.fixed_atoms()) <= 1:
            names.discard("FixAtoms")
        if not names:
            return []
        warning = Diagnostic(
            code="ase_constraint_left_out",
            severity="warning",
            message=f"The constraint {' and '.join(sorted(names))} is left out of the result, for "
            "which all atoms are free. Remove it from the atoms.",
            values={"constraints": sorted(names)},
        )
        return [warning]

    def remark_on_size(self) -> str:
        """Return a sentence for a cell so small that its defect may be read as part of the host."""
        if self.has_surface or len(self.atoms) > LARGEST_BASIS:
            return ""
        return f" A defect needs a cell of more than {LARGEST_BASIS} atoms."

    def write_to(self, deck: Deck, types: AtomTypes, dimension: int) -> None:
        """Add the commands that create the atoms. An atom's ID is its index plus one."""
        box = self.box
        flags = ["p" if periodic else "s" for periodic in box.periodic]
        deck.add("units", "metal")
        deck.add("dimension", int(dimension))
        deck.add("boundary", *flags[:2], flags[2] if dimension == 3 else "p")
        deck.add("read_data", deck.write("atoms.data", self._data_file(types)))

    def _data_file(self, types: AtomTypes) -> str:
        box, elements = self.box, types.potential.elements
        lines = ["multipole_bc", "", f"{len(self.atoms)} atoms", f"{len(elements)} atom types"]
        bounds = np.column_stack([box.origin, box.origin + np.diag(box.edges)])
        lines += [f"{_numbers(pair)} {axis}lo {axis}hi" for axis, pair in zip(AXES, bounds)]
        if (tilts := box.edges[[1, 2, 2], [0, 0, 1]]).any():
            lines.append(f"{_numbers(tilts)} xy xz yz")
        lines += ["", "Masses", ""]
        for kind, element in enumerate(elements, 1):
            lines.append(f"{kind} {atomic_masses[atomic_numbers[element]]}")
        lines += ["", "Atoms # atomic", ""]
        rows = zip(types.of_atoms, box.positions.tolist())
        lines += [f"{n} {kind} {x!r} {y!r} {z!r}" for n, (kind, (x, y, z)) in enumerate(rows, 1)]
        return "\n".join(lines) + "\n"
