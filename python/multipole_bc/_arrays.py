"""Small algebra."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multipole_bc.errors import InputError

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

# The order of elastic constants: xx, yy, zz, yz, xz, xy.
_VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
_FIRST, _SECOND = np.array([0, 1, 2, 1, 0, 0]), np.array([0, 1, 2, 2, 2, 1])


def vector_of(value: ArrayLike, name: str) -> Array:
    try:
        vector = np.array(value, dtype=float)
    except (TypeError, ValueError):
        vector = np.empty(0)
    if vector.shape != (3,) or not np.isfinite(vector).all():
        raise InputError(f"Illegal value {value!r} for {name}. Give three finite numbers.")
    return vector


def lengths(vectors: Array) -> Array:
    result: Array = np.linalg.norm(vectors, axis=-1)
    return result


def unit(vectors: Array) -> Array:
    result: Array = vectors / lengths(vectors)[..., None]
    return result


def across(vectors: Array, direction: Array) -> Array:
    """Without their parts along the direction."""
    axis = unit(direction)
    result: Array = vectors - (vectors @ axis)[..., None] * axis
    return result


def normal_to(directions: Array) -> Array:
    """A unit vector for each: the normal one that is nearest to an axis."""
    along = unit(directions)
    axes = np.eye(3)[np.argmin(np.round(np.abs(along), 9), axis=-1)]
    return unit(axes - np.sum(axes * along, axis=-1)[..., None] * along)


def nearest_period(vectors: Array, periods: Array) -> Array:
    """The sum of whole periods, which are rows, that rounding takes each vector to."""
    if len(periods) == 0:
        return np.zeros_like(vectors)
    return np.array(np.rint(vectors @ np.linalg.pinv(periods)) @ periods)


def periods_before(points: Array, period: Array, slack: float = 0.0) -> Array:
    """What to take from each point to bring it into the period that begins at zero."""
    return np.array(np.floor(points @ period / (period @ period) + slack)[..., None] * period)


def turned(tensor: Array, rotation: Array) -> Array:
    """With the rotation applied to every index."""
    for _ in range(tensor.ndim):
        tensor = np.tensordot(tensor, rotation, axes=(0, 1)).astype(float)
    return tensor


def stiffness_of(constants: Array) -> Array:
    return np.array(constants[_VOIGT[:, :, None, None], _VOIGT])


def constants_of(stiffness: Array) -> Array:
    return np.array(stiffness[_FIRST[:, None], _SECOND[:, None], _FIRST, _SECOND])
