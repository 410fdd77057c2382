"""A straight dislocation along z in an anisotropic continuum, by Stroh's six roots."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]
_VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


def cubic_constants(c11: float, c12: float, c44: float) -> Array:
    constants = np.diag([c11 - c12] * 3 + [c44] * 3)
    constants[:3, :3] += c12
    return constants


def stiffness_tensor(constants: Array, axes: Array) -> Array:
    """From Voigt's matrix, in the frame whose unit vectors are the rows of `axes`."""
    tensor = constants[_VOIGT[:, :, None, None], _VOIGT]
    turned: Array = np.einsum("ip,jq,kr,ls,pqrs->ijkl", axes, axes, axes, axes, tensor)
    return turned


@dataclass(frozen=True)
class Volterra:
    """The cut lies along the negative x axis. The roots must not coincide, as isotropic ones do."""

    stiffness: Array
    burgers: Array

    @cached_property
    def _modes(self) -> tuple[Complex, Complex, Complex]:
        """The roots in the upper half plane, and each one's displacement and stress function."""
        q, r, t = (self.stiffness[:, j, :, k] for j, k in ((0, 0), (0, 1), (1, 1)))
        inverse = np.linalg.inv(t)
        matrix = np.block([[-inverse @ r.T, inverse], [r @ inverse @ r.T - q, -r @ inverse]])
        roots, vectors = np.linalg.eig(matrix)
        upper = roots.imag > 0
        moves, stresses = vectors[:3, upper], vectors[3:, upper]
        shares = self.burgers @ stresses / (2 * np.sum(moves * stresses, axis=0))
        return (
            roots[upper].astype(complex),
            (moves * shares).astype(complex),
            (stresses * shares).astype(complex),
        )

    @property
    def prelog(self) -> float:
        return float(self.burgers @ self._modes[2].sum(axis=1).imag / (2 * np.pi))

    def at(self, points: Array, sides: Array | None = None) -> Array:
        """`sides` are nearby points, whose side of the cut counts."""
        roots, moves, _ = self._modes
        near, here = (
            x[:, :1] + x[:, 1:2] * roots for x in (points if sides is None else sides, points)
        )
        logarithms = np.log(near / np.linalg.norm(self.burgers)) + np.log(here / near)
        field: Array = (logarithms @ moves.T).imag / np.pi
        return field

    def seamless(self, sites: Array) -> Array:
        """u = U(site + u), which leaves no seam along the cut. The core takes U(site)."""
        is_far = np.hypot(sites[:, :1], sites[:, 1:2]) > np.linalg.norm(self.burgers)
        u = self.at(sites)
        for _ in range(30):
            u = self.at(sites + is_far * u, sites)
        return u
