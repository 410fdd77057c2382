"""Small operations on vectors and tensors. An array of vectors holds them along its last axis."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

# Elastic constants are in Voigt's order: xx, yy, zz, yz, xz, xy.
_VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
_FIRST, _SECOND = np.array([0, 1, 2, 1, 0, 0]), np.array([0, 1, 2, 2, 2, 1])


def lengths(vectors: Array) -> Array:
    result: Array = np.linalg.norm(vectors, axis=-1)
    return result


def unit(vectors: Array) -> Array:
    result: Array = vectors / lengths(vectors)[..., None]
    return result


def across(vectors: Array, direction: Array) -> Array:
    """Return the vectors without their parts along the direction."""
    axis = unit(direction)
    result: Array = vectors - (vectors @ axis)[..., None] * axis
    return result


def normal_to(directions: Array) -> Array:
    """Return for each direction the normal unit vector that is nearest to an axis."""
    along = unit(directions)
    axes = np.eye(3)[np.argmin(np.round(np.abs(along), 9), axis=-1)]
    return unit(axes - np.sum(axes * along, axis=-1)[..., None] * along)


def nearest_period(vectors: Array, periods: Array) -> Array:
    """Round each vector to a sum of whole periods. The periods are rows."""
    if len(periods) == 0:
        return np.zeros_like(vectors)
    return np.array(np.rint(vectors @ np.linalg.pinv(periods)) @ periods)


def periods_before(points: Array, period: Array, slack: float = 0.0) -> Array:
    """Return what to subtract from each point to bring it into the period that begins at zero."""
    return np.array(np.floor(points @ period / (period @ period) + slack)[..., None] * period)


def rotated(tensor: Array, rotation: Array) -> Array:
    """Apply the rotation to every index of the tensor."""
    for _ in range(tensor.ndim):
        tensor = np.tensordot(tensor, rotation, axes=(0, 1)).astype(float)
    return tensor


def stiffness_of(constants: Array) -> Array:
    """Turn a 6 x 6 matrix of elastic constants into the tensor of rank four."""
    return np.array(constants[_VOIGT[:, :, None, None], _VOIGT])


def constants_of(stiffness: Array) -> Array:
    """Turn a stiffness tensor of rank four into the 6 x 6 matrix of elastic constants."""
    return np.array(stiffness[_FIRST[:, None], _SECOND[:, None], _FIRST, _SECOND])
