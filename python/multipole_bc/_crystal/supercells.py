"""Puts a defect into a periodic cell of the crystal as the user has it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from ase import Atoms

from multipole_bc._arrays import Array, lengths, nearest_period
from multipole_bc._checks import LARGEST_BASIS, illegal_value, whole_number
from multipole_bc._crystal.cores import Core, cell_too_small
from multipole_bc._crystal.perfect import SAME_POINT, around, heights_of
from multipole_bc._crystal.symmetry import reduced

# The user's own cell is kept from so many atoms on.
_LARGE = 200
# A larger cell is taken for a slip, such as a number of atoms that was given as `repeat`.
_MOST_ATOMS = 1_000_000


def in_users_cell(
    core: Core, places: Sequence[Array], given: Atoms, size: int | None, repeat: object
) -> Atoms:
    """Return a cell with the defect near its middle. `places` are where the defect's parts are.

    The lattice is exactly that of `given`, even where its symmetry is only a rounded one.
    """
    crystal, users = core.crystal, np.array(given.cell)
    exact = crystal.nearest_translation(users)
    stretch = np.linalg.solve(exact, users).astype(float)
    fits = len(given) >= _LARGE and heights_of(reduced(exact)).min() >= core.least_width
    if size is not None and repeat is not None:
        raise illegal_value(repeat, "repeat", "either size or repeat")
    if size is not None:
        wanted = f"a number of atoms up to {_MOST_ATOMS}"
        perfect = crystal.supercell(
            whole_number(size, "size", wanted, _MOST_ATOMS), core.least_width
        )
    elif repeat is None and not fits:
        perfect = crystal.supercell(width=core.least_width)
    else:
        positions = given.positions @ np.linalg.inv(stretch)
        one = Atoms(numbers=given.numbers, positions=positions, cell=exact, pbc=True)
        perfect = one * _counts(1 if repeat is None else repeat, len(given))
        _check_size(perfect, places)

    cell = np.array(perfect.cell)
    middle = cell.sum(axis=0) / 2
    shift = crystal.nearest_translation(middle - np.mean(places, axis=0))
    atoms = core.moved(shift).in_cell(perfect)
    atoms.positions = around(atoms.positions, middle, cell) @ stretch
    atoms.cell = np.round(cell @ stretch, 13) + 0.0
    atoms.info["defect_positions"] = (np.array(places) + shift) @ stretch
    _copy_masses(given, atoms)
    return atoms


def _counts(repeat: Any, atoms: int) -> tuple[int, ...]:
    wanted = f"one or three positive integers, for a cell of up to {_MOST_ATOMS} atoms"
    given = repeat.tolist() if isinstance(repeat, np.ndarray) else repeat
    values = given if isinstance(given, (list, tuple)) else [given] * 3
    counts = tuple(whole_number(value, "repeat", wanted, _MOST_ATOMS) for value in values)
    if len(counts) != 3 or atoms * counts[0] * counts[1] * counts[2] > _MOST_ATOMS:
        raise illegal_value(repeat, "repeat", wanted)
    return counts


def _check_size(perfect: Atoms, places: Sequence[Array]) -> None:
    """Refuse a cell that is read as a compound, or in which a pair's image is as near as itself."""
    cell, gap = reduced(np.array(perfect.cell)), places[-1] - places[0]
    steps = np.array(list(product((-1, 0, 1), repeat=3))) @ cell
    images = lengths(gap - nearest_period(gap, cell) + steps)
    # A vacancy leaves one atom less.
    if (
        len(perfect) - len(places) <= LARGEST_BASIS
        or np.sum(images < lengths(gap) + SAME_POINT) > 1
    ):
        raise cell_too_small(len(perfect))


def _copy_masses(given: Atoms, atoms: Atoms) -> None:
    """Keep an isotope's mass, if the user has set it for all atoms of an element."""
    if "masses" not in given.arrays:
        return
    get_masses: Any = atoms.get_masses
    masses = get_masses()
    for number in set(given.numbers):
        own = given.arrays["masses"][given.numbers == number]
        if np.ptp(own) == 0:
            masses[atoms.numbers == number] = own[0]
    atoms.arrays["masses"] = masses
