"""Miller indices of directions, in a crystal's conventional cell."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc._arrays import Array, Integers, unit
from multipole_bc._checks import illegal_value

# A direction within so many degrees of its indices is named by them alone. It is what moving the
# two atoms of a dumbbell by the tolerance of its symmetry can do.
_EXACT_DEGREES = 2.5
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


def name_of_direction(vector: Array, conventional: Array, rotations: Array, hexagonal: bool) -> str:
    """Name the family of an axis. A minus sign stands for the bar over the index after it."""
    indices = _simple_indices(hexagonal)
    candidates = unit(indices @ _axes_for(indices.shape[1], conventional))
    cosines = np.abs(candidates @ (rotations @ unit(vector)).T).max(axis=1)
    degrees = np.degrees(np.arccos(np.minimum(cosines, 1)))
    is_exact = degrees.min() < _EXACT_DEGREES
    limit = _EXACT_DEGREES if is_exact else max(_NEAR_DEGREES, degrees.min() + 1e-3)
    simplest = candidates[np.argmax(degrees < limit)]
    family = indices[np.abs(candidates @ (rotations @ simplest).T).max(axis=1) > 1 - 1e-9]
    # People write the member with the fewest bars, and with its largest indices first.
    usual = max(family.tolist(), key=lambda row: (-sum(n < 0 for n in row), row[-1] >= 0, row))
    return f"{'' if is_exact else 'near '}⟨{''.join(map(str, usual))}⟩"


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
