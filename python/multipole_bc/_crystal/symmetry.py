"""Finds a crystal's primitive cell and space group with spglib, and makes them exact.

Cell vectors are rows. The axes of the given atoms are never turned.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np
import spglib
from ase.geometry import minkowski_reduce
from numpy.typing import ArrayLike

from multipole_bc._arrays import Array, Integers, lengths, unit

# The largest strain that is taken for rounding. A cell of 3 Å with three decimals has 2e-4.
_ROUNDED_STRAIN = 3e-4
# The space groups from this number on have a main axis, which is always the third.
_FIRST_TETRAGONAL = 75


class Operation(NamedTuple):
    """An operation of the space group in Cartesian axes: x → rotation x + translation."""

    rotation: Array
    translation: Array

    def __call__(self, points: ArrayLike) -> Array:
        return np.array(np.asarray(points) @ self.rotation.T + self.translation)

    def after(self, first: Operation) -> Operation:
        """Return the operation that applies `first`, and then this one."""
        return Operation(self.rotation @ first.rotation, self(first.translation))

    def inverse(self) -> Operation:
        return Operation(self.rotation.T, -self.translation @ self.rotation)


@dataclass(frozen=True)
class Cell:
    """A periodic cell, with its atoms in fractions of its vectors."""

    vectors: Array
    fractions: Array
    numbers: Integers

    @property
    def positions(self) -> Array:
        return self.fractions @ self.vectors


def _ask_spglib(function: str, *arguments: Any, **keywords: Any) -> Any:
    """Return spglib's answer, or None. Some releases raise an error, and others warn of that."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        try:
            return getattr(spglib, function)(*arguments, **keywords)
        except getattr(spglib, "SpglibError", ()):
            return None


def dataset_of(cell: Cell, tolerance: float) -> Any:
    parts = cell.vectors, cell.fractions, cell.numbers
    return _ask_spglib("get_symmetry_dataset", parts, symprec=tolerance)


def point_group_of(rotations: Integers) -> str:
    """Return the Hermann-Mauguin symbol of a group whose matrices are in a lattice's basis."""
    return str(_ask_spglib("get_pointgroup", np.array(rotations, dtype="intc"))[0]).strip()


def reduced(vectors: Array) -> Array:
    """Return the shortest right-handed basis of the same lattice."""
    reduce: Any = minkowski_reduce
    shortest = np.array(reduce(vectors)[0], dtype=float)
    return shortest if np.linalg.det(shortest) > 0 else -shortest


def primitive_cell(cell: Cell, tolerance: float) -> Cell | None:
    """Return a primitive cell with the same axes and origin, or None if spglib finds none."""
    vectors = reduced(cell.vectors)
    parts = vectors, cell.positions @ np.linalg.inv(vectors), cell.numbers
    found = _ask_spglib(
        "standardize_cell", parts, to_primitive=True, no_idealize=True, symprec=tolerance
    )
    if found is None:
        return None
    if len(found[2]) < len(cell.numbers):
        multiples = np.rint(vectors @ np.linalg.inv(found[0]))
        vectors = reduced(np.linalg.solve(multiples, vectors).astype(float))
    fractions = cell.positions @ np.linalg.inv(vectors)
    if len(found[2]) == len(cell.numbers):
        return Cell(vectors, fractions, cell.numbers)
    basis, numbers, left = [], [], np.ones(len(fractions), dtype=bool)
    while left.any():
        first = int(np.argmax(left))
        offsets = fractions - fractions[first]
        offsets -= np.rint(offsets)
        # Each of two copies may be off by the tolerance, and spglib's own test is looser still.
        copies = left & (lengths(offsets @ vectors) < 4 * tolerance)
        basis.append(fractions[first] + offsets[copies].mean(axis=0))
        numbers.append(cell.numbers[first])
        left &= ~copies
    return Cell(vectors, np.array(basis), np.array(numbers))


def _stretch_to_symmetry(vectors: Array, rotations: Integers) -> Array:
    """Return the pure stretch that gives the lattice these rotations exactly."""
    metric = np.mean(rotations.transpose(0, 2, 1) @ (vectors @ vectors.T) @ rotations, axis=0)
    inverse = np.linalg.inv(vectors)
    squares, axes = np.linalg.eigh(inverse @ metric @ inverse.T)
    return np.array(axes * np.sqrt(squares) @ axes.T)


def symmetrised(cell: Cell, tolerance: float) -> tuple[Cell, Integers, Array]:
    """Return the primitive cell with exact symmetry, and its rotations and translations.

    The operations act on fractions, and the identity is first. The first atom keeps its fractions.
    A lattice that is strained by more than rounding keeps its strain, and has a lower symmetry.
    """
    while True:
        dataset = dataset_of(cell, tolerance)
        rotations = np.array(dataset.rotations, dtype=np.int64)
        stretch = _stretch_to_symmetry(cell.vectors, rotations)
        if np.abs(stretch - np.eye(3)).max() < _ROUNDED_STRAIN:
            break
        tolerance /= 2
    order = np.argsort(-np.trace(rotations, axis1=1, axis2=2), kind="stable")
    rotations, translations = rotations[order], np.array(dataset.translations)[order]
    images = cell.fractions @ rotations.transpose(0, 2, 1) + translations[:, None]
    offsets = images[:, None] - cell.fractions[None, :, None]
    offsets -= np.rint(offsets)
    nearest = np.argmin(lengths(offsets @ cell.vectors), axis=2)
    misses = np.take_along_axis(offsets, nearest[:, :, None, None], axis=2)[:, :, 0]
    # Translations that keep the atoms' centroid obey the group's law exactly.
    drifts = misses.mean(axis=1)
    moves = (misses - drifts[:, None]).mean(axis=0)
    translations = translations - drifts + rotations @ moves[0] - moves[0]
    exact = Cell(cell.vectors @ stretch, cell.fractions + moves - moves[0], cell.numbers)
    return exact, rotations, translations


def aligned_axes(standard: Array, rotations: Array, given: Array, group: int) -> Array:
    """Choose among the equivalent conventional cells the one that the user would index by.

    That is the cell along the `given` vectors if there is one, or else the nearest to x, y and z.
    """
    choices = standard @ np.concatenate([rotations, -rotations]).transpose(0, 2, 1)
    settings = choices
    if group < _FIRST_TETRAGONAL:
        signs = np.array(list(product((1, -1), repeat=3)))[:, :, None]
        settings = np.concatenate([signs * standard[list(n)] for n in permutations(range(3))])
    parallel = np.sum(unit(settings) * unit(given), axis=-1).min(axis=1) > 1 - 1e-6
    if parallel.any():
        return np.array(settings[np.argmax(parallel)])
    # The weights settle a tie in favour of the first axis.
    scores = np.diagonal(unit(choices), axis1=1, axis2=2) @ np.array([1.02, 1.01, 1.0])
    return np.array(choices[np.argmax(np.round(scores, 9))])
