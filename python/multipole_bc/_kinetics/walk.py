"""The diffusion tensor of a random walk on a periodic graph that obeys detailed balance.

See "The diffusion tensor" in docs/diffusion.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from multipole_bc._arrays import Array

if TYPE_CHECKING:
    from multipole_bc.networks import EdgeImage


def uncorrelated_tensor(links: Sequence[EdgeImage], fluxes: Array) -> Array:
    """Return ½ Σ w v v. The flux w of a link is its rate times the occupation of its start."""
    vectors = np.array([link.vector for link in links]).reshape(-1, 3)
    return 0.5 * _squares(fluxes, vectors)


def diffusion_tensor(links: Sequence[EdgeImage], fluxes: Array, vectors: Array) -> Array:
    """Return the tensor with its correlations, for the lattice whose `vectors` are rows.

    The usual formula subtracts the correlations, and loses all digits if fast jumps lead nowhere.
    Here the sites are removed one by one, as the nodes of a network of resistors are by the
    star-mesh transformation. That is exact too, and only ever adds positive terms.
    """
    mesh = _Mesh(1 + max((link.start for link in links), default=0))
    for link, flux in zip(links, fluxes):
        # The tensor does not depend on where the sites lie in their cell. With whole cells as the
        # steps, a closed loop adds up to exactly zero.
        mesh.add(link.start, link.end, float(flux), link.shift.astype(float))
    for site in range(len(mesh.fluxes) - 1, 0, -1):
        mesh.remove(site)
    tensor: Array = vectors.T @ mesh.tensor @ vectors
    return 0.5 * (tensor + tensor.T)


class _Mesh:
    """A graph with one link for each ordered pair of sites, and the tensor gathered so far."""

    def __init__(self, sites: int) -> None:
        self.fluxes = np.zeros((sites, sites))
        self.steps = np.zeros((sites, sites, 3))
        self.tensor = np.zeros((3, 3))

    def add(self, start: int, end: int, flux: float, step: Array) -> None:
        if start == end:
            self.tensor += 0.5 * flux * np.outer(step, step)
        else:
            self._merge((slice(start, start + 1), slice(end, end + 1)), np.array([[flux]]), step)

    def remove(self, site: int) -> None:
        """Replace the last site by links between its neighbours."""
        fluxes, steps = self.fluxes[site, :site], self.steps[site, :site]
        if fluxes.any():
            between = np.outer(fluxes, fluxes / fluxes.sum())
            np.fill_diagonal(between, 0.0)
            self._merge((slice(site), slice(site)), between, steps[None] - steps[:, None])

    def _merge(self, pairs: tuple[slice, slice], fluxes: Array, steps: Array) -> None:
        """Join parallel links into one with their mean step. Their spread goes to the tensor."""
        old, old_steps = self.fluxes[pairs], self.steps[pairs]
        total = old + fluxes
        divisor = np.where(total > 0, total, 1.0)
        apart = steps - old_steps
        self.tensor += 0.5 * _squares(old * (fluxes / divisor), apart)
        # The mean counts from the stronger link, whose step then keeps all its digits.
        self.steps[pairs] = np.where(
            (old >= fluxes)[..., None],
            old_steps + (fluxes / divisor)[..., None] * apart,
            steps - (old / divisor)[..., None] * apart,
        )
        self.fluxes[pairs] = total


def _squares(weights: Array, vectors: Array) -> Array:
    rows = vectors.reshape(-1, 3)
    total: Array = (weights.reshape(-1, 1) * rows).T @ rows
    return total
