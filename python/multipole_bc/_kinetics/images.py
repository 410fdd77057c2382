"""The images of states and of jumps under a crystal's space group."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from multipole_bc._arrays import Array, Integers, rotated
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._crystal.symmetry import Operation
from multipole_bc.networks import EdgeImage, StateImage

# A site that is this near to a face of the cell is on it, and a shorter vector is zero.
_ROUND_OFF = 1e-6

# This is the start's site, the end's site, and the three whole cells between them.
Route = tuple[int, ...]


class Place(NamedTuple):
    """A state somewhere in the crystal: its index, that of its rotation, and its centre."""

    state: int
    turn: int
    position: Array


class Images:
    """The sites of the primitive cell in which the states that were added can lie."""

    def __init__(self, crystal: PerfectCrystal) -> None:
        self.crystal = crystal
        self._inverse = np.linalg.inv(crystal.vectors)
        self.sites: list[StateImage] = []
        self.homes: list[Place] = []
        """The place in which each state was added."""
        self._site_at: list[Integers] = []  # The site of each state under each rotation.

    def turn_of(self, rotation: Array) -> int:
        return int(np.argmax(np.tensordot(self.crystal.rotations, rotation)))

    def add(self, center: Array, rotations: Iterable[Array]) -> Place:
        """Add a state. The rotations about its centre that leave it as it is must form a group."""
        state, group = len(self.homes), [self.turn_of(rotation) for rotation in rotations]
        site_at = np.full(len(self.crystal.rotations), -1)
        for turn, position in enumerate(self.crystal.images_of(center)):
            if site_at[turn] < 0:
                site_at[self.crystal.products[turn, group]] = len(self.sites)
                cell = np.floor(position @ self._inverse + _ROUND_OFF) @ self.crystal.vectors
                self.sites.append(StateImage(state, position - cell, self.crystal.rotations[turn]))
        self._site_at.append(site_at)
        self.homes.append(Place(state, 0, center))
        return self.homes[-1]

    def operation_to(self, place: Place) -> Operation:
        """Return the operation that takes a state from its home to this place."""
        rotation = self.crystal.rotations[place.turn]
        return Operation(rotation, place.position - rotation @ self.homes[place.state].position)

    def site_of(self, place: Place) -> int:
        return int(self._site_at[place.state][place.turn])

    def routes(self, start: Place, end: Place) -> list[Route]:
        """Return the image of this jump under each operation."""
        positions = np.array([site.position for site in self.sites])
        sites, cells = [], []
        for place in (start, end):
            sites.append(self._site_at[place.state][self.crystal.products[:, place.turn]])
            moved = self.crystal.images_of(place.position)
            cells.append(np.rint((moved - positions[sites[-1]]) @ self._inverse).astype(int))
        return list(map(tuple, np.column_stack([*sites, cells[1] - cells[0]]).tolist()))

    def class_of(self, start: Place, end: Place) -> Route:
        """Return a label that the jump shares with its images and with their ways back."""
        return min(self.routes(start, end) + self.routes(end, start))

    def links(
        self, edge: int, start: Place, end: Place, saddle_order: int, dipole: Array
    ) -> list[EdgeImage]:
        """Return all images of a jump whose saddle has this many symmetry operations.

        Each image of the saddle is met that many times among the operations. So a saddle of lower
        symmetry than its ends gives several paths between them, and one of higher symmetry, where
        the path forks, is shared among its ends.
        """
        dipoles: defaultdict[Route, list[Array]] = defaultdict(list)
        for ends in ((start, end), (end, start)):
            for route, rotation in zip(self.routes(*ends), self.crystal.rotations):
                dipoles[route].append(rotated(dipole, rotation))
        links = []
        for (first, second, *cells), alike in dipoles.items():
            shift = np.array(cells)
            vector = self.sites[second].position - self.sites[first].position
            vector += shift @ self.crystal.vectors
            vector = vector if np.abs(vector).max() > _ROUND_OFF else np.zeros(3)
            saddles, mean = len(alike) / saddle_order, np.mean(alike, axis=0)
            links.append(EdgeImage(edge, first, second, shift, vector, saddles, mean))
        return links
