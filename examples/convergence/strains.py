"""Displacements on a bcc lattice, read from dumps, and their nearest-neighbour differences."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_BONDS = [(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]


def dump_lines(columns: str) -> list[str]:
    """Writes the start, and the end of each minimisation."""
    return [
        "write_dump all custom start.dump id x y z modify sort id format float %.14g",
        f"dump stages all custom 1000000 stages.dump id {columns}",
        "dump_modify stages sort id delay 1 format float %.14g",
    ]


def snapshots(path: Path) -> list[Array]:
    blocks = path.read_text().split("ITEM: ATOMS")[1:]
    return [np.loadtxt(block.split("ITEM:")[0].splitlines()[1:])[:, 1:] for block in blocks]


class Grid:
    """The sites within a radius, on a grid of half the lattice constant. NaN marks no atom."""

    def __init__(self, lattice_constant: float, radius: float) -> None:
        self._step = lattice_constant / 2
        self._radius = radius
        self._half = int(radius / self._step) + 1
        places = np.indices((2 * self._half + 1,) * 3) - self._half
        self.distances: Array = self._step * np.linalg.norm(places, axis=0)

    def field(self, start: Array, values: Array) -> Array:
        """Atoms that start between sites are left out."""
        places = np.round(start / self._step)
        kept = np.abs(start / self._step - places).max(axis=1) < 0.01
        kept &= self._step * np.linalg.norm(places, axis=1) <= self._radius
        field = np.full((*self.distances.shape, 3), np.nan)
        field[tuple(places[kept].astype(int).T + self._half)] = values[kept]
        return field


def strain(field: Array) -> Array:
    """|Du| at each site, over the bonds that it has."""
    squares = np.zeros(field.shape[:3])
    for bond in _BONDS:
        squares += np.nansum((np.roll(field, bond, axis=(0, 1, 2)) - field) ** 2, axis=3)
    return np.sqrt(squares)
