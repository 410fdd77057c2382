"""Tells how far the jumps of a network can take a defect."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from multipole_bc.networks import EdgeImage


class Reach(NamedTuple):
    """Where a walk can get to from one site."""

    sites: frozenset[int]
    periods: tuple[int, ...]
    """The diagonal of a triangular basis of the cells in which it can return to that site."""

    @property
    def dimensions(self) -> int:
        """The number of independent directions in which the walk can go on for ever."""
        return len(self.periods)

    @property
    def has_every_cell(self) -> bool:
        """This is false for a walk that keeps to one of several interwoven lattices."""
        return self.periods == (1, 1, 1)


def reach_of(site: int, links: Sequence[EdgeImage]) -> Reach:
    leaving = defaultdict(list)
    for link in links:
        leaving[link.start].append(link)
    cells, queue, loops = {site: np.zeros(3, dtype=int)}, [site], set()
    for start in queue:
        for link in leaving[start]:
            cell = cells[start] + link.shift
            if link.end not in cells:
                cells[link.end] = cell
                queue.append(link.end)
            loops.add(tuple((cell - cells[link.end]).tolist()))
    return Reach(frozenset(cells), tuple(_pivots([list(loop) for loop in loops])))


def least_height(
    site: int, links: Sequence[EdgeImage], heights: Sequence[float], dimensions: int
) -> float:
    """Return the lowest ceiling on the edges' heights that leaves a walk so many dimensions.

    It is infinite if even all edges together give fewer.
    """
    for ceiling in sorted(heights):
        low = [link for link in links if heights[link.edge] <= ceiling]
        if reach_of(site, low).dimensions >= dimensions:
            return ceiling
    return math.inf


def _pivots(rows: list[list[int]]) -> list[int]:
    """Return the diagonal of the triangular basis of the lattice that the rows generate."""
    pivots = []
    for column in range(3):
        while len(left := [row for row in rows if row[column]]) > 1:
            least = min(left, key=lambda row: abs(row[column]))
            for row in left:
                if row is not least:
                    times = row[column] // least[column]
                    row[:] = [a - times * b for a, b in zip(row, least)]
        if left:
            pivots.append(abs(left[0][column]))
            rows = [row for row in rows if row is not left[0]]
    return pivots
