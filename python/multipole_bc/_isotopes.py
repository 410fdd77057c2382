"""Gives the atoms their types, and each isotope a type of its own.

LAMMPS has one mass for each atom type. So an element with several masses needs several types,
which all have that element's potential.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from ase import Atoms

from multipole_bc._checks import illegal_value
from multipole_bc._potential import Potential, labels_of, own_style, types_in
from multipole_bc.errors import InputError

# Masses that agree to this many decimals, in atomic mass units, are one isotope.
_DECIMALS = 6
# Within a hybrid, LAMMPS may silently leave these styles out between two different types.
_ONE_FILE_FOR_EACH_TYPE = re.compile(r"eam(/(opt|omp|gpu|intel|kk.*))?")


@dataclass(frozen=True)
class AtomTypes:
    """`potential` covers all the types, and `of_atoms` has the type of each atom."""

    potential: Potential
    of_atoms: list[int]
    masses: dict[int, float]  # These must replace the masses that pair_coeff sets.

    @classmethod
    def by_element(cls, atoms: Atoms, potential: Potential) -> AtomTypes:
        return cls(potential, [potential.elements.index(one) + 1 for one in atoms.symbols], {})

    @classmethod
    def by_isotope(cls, atoms: Atoms, potential: Potential) -> AtomTypes:
        """The types of an element's isotopes follow each other, with the commonest first."""
        masses = np.round(atoms.get_masses(), _DECIMALS).tolist()
        for index, mass in enumerate(masses):
            if not 0 < mass < np.inf:
                raise illegal_value(mass, f"the mass of atom {index}", "a positive number")
        isotopes = list(zip(cls.by_element(atoms, potential).of_atoms, masses))
        counts = Counter(isotopes)
        originals: list[int] = []
        types: dict[tuple[int, float], int] = {}
        for kind in range(1, len(potential.elements) + 1):
            own = [isotope for isotope, _ in counts.most_common() if isotope[0] == kind]
            types |= {isotope: n for n, isotope in enumerate(own, len(originals) + 1)}
            originals += [kind] * max(len(own), 1)
        return cls(
            _with_copies(potential, originals),
            [types[isotope] for isotope in isotopes],
            {kind: mass for (_, mass), kind in types.items()},
        )


def _with_copies(potential: Potential, originals: Sequence[int]) -> Potential:
    """Return the potential in which type n acts as the type `originals[n - 1]` did."""
    if len(originals) == len(potential.elements):
        return potential
    style = potential.style[0]
    return replace(
        potential,
        elements=tuple(potential.elements[kind - 1] for kind in originals),
        coefficients=[_line_for(style, line, originals) for line in potential.coefficients],
    )


def _no_type(remedy: str) -> InputError:
    return InputError(
        f"The atoms have isotopes, and this potential cannot give each an atom type. {remedy}.",
        code="isotope_has_no_type",
    )


def _line_for(style: str, line: list[str], originals: Sequence[int]) -> list[str]:
    """Rewrite one line of pair_coeff. A type becomes the range of its copies."""
    count = max(originals)
    own, arguments = own_style(style, line)
    if own != style and _ONE_FILE_FOR_EACH_TYPE.fullmatch(own):
        raise _no_type("Give the hybrid style eam/alloy in place of eam")
    if line[:2] == ["*", "*"] and not arguments:  # For deepmd, a type's number is its element.
        raise _no_type('Name the element of each type in pair_coeff, as in "* * Ni H"')
    if line[:2] == ["*", "*"]:
        labels = labels_of(style, line)
        if len(labels) != count:
            return line
        return line[:-count] + [labels[kind - 1] for kind in originals]
    spans = [types_in(word, count) for word in line[:2]]
    if len(line) < 2 or not all(span and 1 <= span[0] and span[-1] <= count for span in spans):
        return line  # LAMMPS will say what is wrong with it.
    if "*" not in line[0] + line[1]:  # LAMMPS sorts two plain numbers, and no ranges.
        spans.sort(key=min)
    copies = ([n for n, kind in enumerate(originals, 1) if kind in span] for span in spans)
    return [f"{types[0]}*{types[-1]}" for types in copies] + line[2:]
