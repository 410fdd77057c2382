"""Computes the leading term of the far field of a line or in a plane, only for the pictures.

K(k) is the acoustic tensor of the stiffness C. Points are measured from the defect.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from multipole_bc._arrays import Array, normal_to, unit

# An integral over the directions of k uses so many points.
_ON_CIRCLE = 256


def _acoustic(stiffness: Array, first: Array, second: Array) -> Array:
    tensor: Array = np.einsum("ijkl,...j,...l->...ik", stiffness, first, second, optimize=True)
    return tensor


def _around(axis: Array, points: Array, transform: Callable[[Array], Array]) -> Array:
    """Return the field whose Fourier transform across the axis is -i transform(k / |k|) / |k|."""
    first = normal_to(axis)
    second = np.cross(unit(axis), first)
    angles = 2 * np.pi * np.arange(_ON_CIRCLE)[:, None] / _ON_CIRCLE
    values = transform(np.cos(angles) * first + np.sin(angles) * second)
    orders = np.fft.fftfreq(_ON_CIRCLE, 1 / _ON_CIRCLE)
    x, y = points @ first, points @ second
    # Each order n gives i^|n| times a Bessel function, whose integral is 1 / r.
    waves = 1j ** (np.abs(orders) - 1) * np.exp(1j * np.outer(np.arctan2(y, x), orders))
    waves /= 2 * np.pi * _ON_CIRCLE * np.hypot(x, y)[:, None]
    field: Any = np.tensordot(waves, np.fft.fft(values, axis=0), axes=1)
    return np.array(field.real)


def _response(stiffness: Array, waves: Array, forces: Array) -> Array:
    # A plane crystal has no stiffness across itself.
    inverse = np.linalg.pinv(_acoustic(stiffness, waves, waves), 1e-9)
    moves: Array = np.einsum("nij,nj->ni", inverse, forces)
    return moves


def row_displacement(stiffness: Array, dipole: Array, axis: Array, points: Array) -> Array:
    """Return the displacement of a row of dipoles along the axis, or of a dipole in a plane."""
    return _around(axis, points, lambda waves: _response(stiffness, waves, waves @ dipole.T))


def dislocation_gradient(stiffness: Array, burgers: Array, axis: Array, points: Array) -> Array:
    """Return the gradient du_i/dx_j of a dislocation's Volterra field."""

    def transform(waves: Array) -> Array:
        circling = burgers[:, None] * np.cross(unit(axis), waves)[:, None, :]
        forces = np.einsum("ijkl,nj,nkl->ni", stiffness, waves, circling)
        balanced: Array = circling - _response(stiffness, waves, forces)[..., None] * waves[:, None]
        return balanced

    return _around(axis, points, transform)
