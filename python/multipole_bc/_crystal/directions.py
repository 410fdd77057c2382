"""Miller indices of directions, in a crystal's conventional cell."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc._arrays import Array, Integers, unit
from multipole_bc._checks import illegal_value

# A direction of the lattice is named by its own indices, if they are whole and up to this size.
_LARGEST_EXACT_INDEX, _ROUND_OFF = 20, 1e-5
# A direction within so many degrees of low indices is named by them alone. It is what moving the
# two atoms of a dumbbell by the tolerance of its symmetry can do.
_EXACT_DEGREES = 2.5
# Low indices have at most this sum of squares, as ⟨211⟩ and ⟨11-20⟩ have.
_LOW_INDICES = 6
# Any other is "near" the simplest indices within so many degrees, or else the nearest indices.
_NEAR_DEGREES = 8.0
_LARGEST_INDEX = 3


@lru_cache
def _simple_indices(hexagonal: bool) -> Integers:
    """List the directions with small indices, simplest first. Hexagonal axes get four indices."""
    steps = np.indices((2 * _LARGEST_INDEX + 1,) * 3).reshape(3, -1).T - _LARGEST_INDEX
    if hexagonal:
        steps = np.insert(steps, 2, -steps[:, 0] - steps[:, 1], axis=1)
        steps = np.vstack([steps, steps * [2, 2, 2, 1]])
    steps = steps[np.gcd.reduce(steps, axis=1) == 1]
    return np.array(steps[np.argsort(np.sum(steps**2, axis=1), kind="stable")])


def _axes_for(count: int, conventional: Array) -> Array:
    """Return the vectors that three or four indices multiply."""
    if count == 3:
        return conventional
    return np.insert(conventional, 2, -conventional[0] - conventional[1], axis=0)


def _indices_of(vectors: Array, conventional: Array, hexagonal: bool) -> Array:
    """Return the indices of vectors as real numbers. The first three of four add up to zero."""
    indices = vectors @ np.linalg.inv(conventional)
    if hexagonal:
        indices = np.insert(indices, 2, 0.0, axis=-1)
        indices[..., :3] -= indices[..., :3].mean(axis=-1, keepdims=True)
    return np.array(indices)


def _nearest_indices(vector: Array, conventional: Array, hexagonal: bool) -> tuple[Array, bool]:
    """Return whole indices for a direction, and whether they name it with no "near"."""
    real = _indices_of(vector, conventional, hexagonal)
    multiples = np.arange(1, _LARGEST_EXACT_INDEX + 1)[:, None] * real / np.abs(real).max()
    is_whole = np.abs(multiples - np.rint(multiples)).max(axis=1) < _ROUND_OFF
    simple = _simple_indices(hexagonal)
    cosines = unit(simple @ _axes_for(len(real), conventional)) @ unit(vector)
    degrees = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
    if is_whole.any():
        return np.rint(multiples[np.argmax(is_whole)]), True
    best = np.argmax(degrees < max(_NEAR_DEGREES, degrees.min() + _ROUND_OFF))
    is_low = np.sum(simple[best] ** 2) <= _LOW_INDICES
    return simple[best].astype(float), bool(is_low and degrees[best] < _EXACT_DEGREES)


def name_of_direction(vector: Array, conventional: Array, rotations: Array, hexagonal: bool) -> str:
    """Name the family of an axis. A minus sign stands for the bar over the index after it."""

    def images_of(one: Array) -> list[list[float]]:
        images = np.vstack([rotations @ one, -rotations @ one])
        return list(np.round(_indices_of(images, conventional, hexagonal), 9).tolist())

    # Every member of the family leads to the same one, so that a tie is always settled alike.
    first = np.array(max(images_of(unit(vector))))
    axes = _axes_for(len(first), conventional)
    indices, is_exact = _nearest_indices(first @ axes, conventional, hexagonal)
    family = [[round(index) for index in row] for row in images_of(indices @ axes)]
    # People write the member with the fewest bars, and with its largest indices first.
    usual = max(family, key=lambda row: (-sum(n < 0 for n in row), row[-1] >= 0, row))
    gap = " " if max(map(abs, usual)) > 9 else ""
    return f"{'' if is_exact else 'near '}⟨{gap.join(map(str, usual))}⟩"


def vector_of_indices(indices: ArrayLike, conventional: Array, hexagonal: bool) -> Array:
    """Return the unit vector of Miller indices, which may be a text such as "1-10" or "⟨111⟩"."""
    given = indices
    if isinstance(indices, str):
        text = indices.strip("⟨⟩<>[]() ").replace("−", "-").replace(",", " ")
        indices = text.split() if " " in text else " ".join(text).replace("- ", "-").split()
    try:
        numbers = np.array(indices, dtype=float)
    except (TypeError, ValueError):
        numbers = np.empty(0)
    has_four = hexagonal and numbers.shape == (4,) and abs(numbers[:3].sum()) < 1e-9
    if not ((has_four or numbers.shape == (3,)) and np.isfinite(numbers).all() and numbers.any()):
        wanted = "three Miller indices, such as (1, 1, 0)"
        if hexagonal:
            wanted += ", or four whose first three add up to zero, such as (1, 1, -2, 0)"
        raise illegal_value(given, "direction", wanted)
    return unit(numbers @ _axes_for(len(numbers), conventional))
