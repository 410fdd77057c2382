"""The elastic energy that a cubic periodic cell of fixed shape adds to a point defect.

A dipole P relaxes the plane wave k by f(k) / 2V, where f(k) = (P k) · (k C k)⁻¹ (P k) depends on
the direction of k only. The infinite crystal has every k; the cell has its reciprocal lattice
without k = 0. The difference is

    E_cell - E_infinite = [ <f> - Σ_{k≠0} (f(k) - <f>) ] / 2V,

with <f> the mean over directions and the sum taken over growing spheres. The first term is the
cost of holding the mean strain at zero, the second the interaction with the images.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# The sum is cut off by exp(-(|k|/_REACH)^8), in reciprocal cell edges. That is so flat at the
# origin that its error falls as _REACH^-8.
_REACH = 12
_POLAR_NODES = 48


def cubic_stiffness(c11: float, c12: float, c44: float) -> Array:
    """The tensor C_ijkl, in the axes of the cube."""
    delta = np.eye(3)
    stiffness: Array = c12 * np.einsum("ij,kl->ijkl", delta, delta)
    stiffness += c44 * np.einsum("ik,jl->ijkl", delta, delta)
    stiffness += c44 * np.einsum("il,jk->ijkl", delta, delta)
    for axis in range(3):
        stiffness[axis, axis, axis, axis] = c11
    return stiffness


class DipoleCorrection:
    """For any anisotropic stiffness C_ijkl, given in the axes of the cell."""

    def __init__(self, stiffness: Array) -> None:
        mean = _weighted_compliance(stiffness, *_sphere_quadrature())
        waves, weights = _reciprocal_lattice()
        images = _weighted_compliance(stiffness, waves, weights) - weights.sum() * mean
        self._form = mean - images

    def energy(self, dipole: Array, volume: float) -> float:
        """What to subtract from the cell's formation energy."""
        return float(np.einsum("ij,ijkl,kl", dipole, self._form, dipole)) / (2 * volume)


def _weighted_compliance(stiffness: Array, waves: Array, weights: Array) -> Array:
    """Σ weight · f(k), as a quadratic form in the dipole."""
    acoustic = np.einsum("ijkl,nj,nl->nik", stiffness, waves, waves, optimize=True)
    total: Array = np.einsum(
        "n,nik,nj,nl->ijkl", weights, np.linalg.inv(acoustic), waves, waves, optimize=True
    )
    return total


def _sphere_quadrature() -> tuple[Array, Array]:
    heights, weights = np.polynomial.legendre.leggauss(_POLAR_NODES)
    angles = np.pi * np.arange(2 * _POLAR_NODES) / _POLAR_NODES
    z, angle = (grid.ravel() for grid in np.meshgrid(heights, angles, indexing="ij"))
    ring = np.sqrt(1 - z**2)
    directions = np.stack([ring * np.cos(angle), ring * np.sin(angle), z], axis=1)
    return directions, np.repeat(weights, angles.size) / (2 * angles.size)


def _reciprocal_lattice() -> tuple[Array, Array]:
    last = round(1.6 * _REACH)
    waves = np.indices((2 * last + 1,) * 3).reshape(3, -1).T.astype(np.float64) - last
    lengths = np.linalg.norm(waves, axis=1)
    kept = (lengths > 0) & (lengths <= last)
    return waves[kept], np.exp(-((lengths[kept] / _REACH) ** 8))
