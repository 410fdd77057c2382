"""A network in the form that Onsager and KineCluE take, where each state is a point of its own.

Both programs know a state only by its position, but the orientations of a dumbbell share their
centre. Such a state becomes a few points beside its centre, which share its weight, and each of its
jumps joins all points of the start with all points of the end. That leaves the diffusivity exactly
as it is. See "Input for other programs" in docs/diffusion.md.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from ase.geometry import minkowski_reduce

from multipole_bc._arrays import Array, lengths, rotated, unit
from multipole_bc._kinetics.rates import has_rates, prefactors
from multipole_bc.networks import Edge, Network, NetworkState

if TYPE_CHECKING:
    from multipole_bc._crystal.perfect import PerfectCrystal

# Onsager labels a point by three decimals of its coordinates, so points must differ by this much.
_APART = 0.0015
# The points of a state lie one of these shares of the shortest lattice vector from its centre. The
# least is best, since Onsager's elastodiffusion has an error that grows with its square.
_OFFSETS = (0.004, 0.007, 0.013, 0.03, 0.1)
# No operation of a crystal in common axes leaves this direction as it is.
_GENERAL_DIRECTION = np.array([0.83, 0.49, 0.26])
_ROUND_OFF = 1e-7
# Special coordinates are multiples of one over this number. KineCluE compares them to 12 digits.
_DENOMINATOR = 48


@dataclass(frozen=True)
class PointClass:
    """The points of one state. The dipole is that of the first point."""

    state: NetworkState
    members: list[int]
    prefactor: float
    dipole: Array


@dataclass(frozen=True)
class JumpClass:
    """A set of equivalent jumps between points. The dipole is that of the first jump's saddle."""

    edge: Edge
    members: list[tuple[int, int, Array]]
    """The start, the end and the vector of each jump, in lattice coordinates."""
    prefactor: float
    dipole: Array


class PointNetwork:
    """Coordinates are in units of `vectors`, and count from the host's first atom.

    The prefactors are those at zero pressure, and jumps that have no rate are left out.
    """

    def __init__(self, network: Network, crystal: PerfectCrystal) -> None:
        reduced, _ = minkowski_reduce(network.vectors)  # type: ignore[no-untyped-call]
        self.vectors: Array = np.array(reduced) * np.sign(np.linalg.det(reduced))
        self._inverse, self._origin = np.linalg.inv(self.vectors), crystal.atoms.positions[0]
        self._operations = [(one.rotation, one.translation) for one in crystal.operations]
        self.basis = {
            element: self._in_cell(crystal.atoms.positions[crystal.atoms.symbols == element])
            for element in dict.fromkeys(crystal.atoms.symbols)
        }
        self.points = np.zeros((0, 3))
        self.point_classes: list[PointClass] = []
        self.jump_classes: list[JumpClass] = []
        self._around: dict[int, Array] = {}  # The Cartesian points of each site of the network.
        of_states, of_saddles = prefactors(network)
        for index, prefactor in enumerate(of_states):
            if prefactor > 0:
                self._add_state(network, index, float(prefactor))
        for index, prefactor in enumerate(of_saddles):
            if prefactor > 0:
                self._add_edge(network, index, float(prefactor))

    @classmethod
    def of(cls, network: Network, crystal: PerfectCrystal) -> PointNetwork | None:
        """Return None if the network lacks the jumps or the frequencies for a diffusivity."""
        return cls(network, crystal) if has_rates(network) else None

    def shift_origin(self, shift: float) -> None:
        """Add this number to all coordinates."""
        self.points = (self.points + shift) % 1.0
        self.basis = {element: (places + shift) % 1.0 for element, places in self.basis.items()}

    def _add_state(self, network: Network, index: int, prefactor: float) -> None:
        state = network.states[index]
        sites = {n: site for n, site in enumerate(network.sites) if site.state == index}
        choices = (
            {n: site.position + offsets @ site.rotation.T for n, site in sites.items()}
            for offsets in _offsets(state, float(lengths(self.vectors).min()))
        )
        for around in choices:
            points = np.vstack([self.points, self._in_cell(np.vstack(list(around.values())))])
            if np.count_nonzero(_gaps(points, points) < _APART) == len(points):
                break
        members = list(range(len(self.points), len(points)))
        assert state.dipole is not None
        dipole = rotated(state.dipole, next(iter(sites.values())).rotation)
        share = prefactor * len(sites) / len(members)
        self.point_classes.append(PointClass(state, members, share, dipole))
        self.points = points
        self._around.update(around)

    def _add_edge(self, network: Network, index: int, prefactor: float) -> None:
        link = next(link for link in network.links if link.edge == index)
        starts = self._around[link.start]
        ends = self._around[link.end] + link.shift @ network.vectors
        share = prefactor * link.saddles / (len(starts) * len(ends))
        known: set[tuple[int, ...]] = set()
        for start, end in product(starts, ends):
            routes = self._routes(start, end)
            if routes[0] not in known:
                known.update(routes)
                members = [
                    (first, second, self.points[second] + cells - self.points[first])
                    for first, second, *cells in routes
                ]
                edge = network.edges[index]
                self.jump_classes.append(JumpClass(edge, members, share, link.saddle_dipole))

    def _routes(self, start: Array, end: Array) -> list[tuple[int, ...]]:
        """Give the points and the cells between them for this jump, and then for its images."""
        pair = np.array([start, end])
        images = np.array([pair, *(pair @ turn.T + shift for turn, shift in self._operations)])
        places = (images.reshape(-1, 3) - self._origin) @ self._inverse
        indices = np.argmin(_gaps(places, self.points), axis=1)
        cells = np.rint(places - self.points[indices]).astype(int).reshape(-1, 2, 3)
        routes: list[tuple[int, ...]] = []
        for (first, second), shift in zip(indices.reshape(-1, 2), cells[:, 1] - cells[:, 0]):
            routes += [(int(first), int(second), *shift), (int(second), int(first), *-shift)]
        return list(dict.fromkeys(routes))

    def _in_cell(self, positions: Array) -> Array:
        places = (positions - self._origin) @ self._inverse
        special = np.rint(places * _DENOMINATOR) / _DENOMINATOR
        return np.array(np.where(np.abs(places - special) < 1e-13, special, places) % 1.0)


def _gaps(points: Array, others: Array) -> Array:
    """Return the largest difference of coordinates for each pair, through the periodic cell."""
    apart = points[:, None] - others[None]
    return np.array(np.abs(apart - np.rint(apart)).max(axis=-1))


def _offsets(state: NetworkState, spacing: float) -> Iterator[Array]:
    """Give sets of offsets that have the state's symmetry, the smallest sets first."""
    yield np.zeros((1, 3))
    # The way to the nearest atom goes first, since that is the axis of a dumbbell.
    ways = state.core.positions - state.center
    guesses = [unit(way) for way in ways[np.argsort(lengths(ways))[:2]] if lengths(way) > 0.1]
    orbits = []
    for guess, rotation in product([*guesses, _GENERAL_DIRECTION], state.rotations):
        # The mean over a rotation's powers is on its axis, or in its mirror plane.
        powers = [np.linalg.matrix_power(rotation, n) for n in range(12)]
        direction = np.mean(powers, axis=0) @ guess
        if lengths(direction) > 0.1:
            orbit = state.rotations @ unit(direction)
            is_repeat = np.tril(lengths(orbit[:, None] - orbit[None]) < _ROUND_OFF, -1).any(axis=1)
            orbits.append(orbit[~is_repeat])
    for orbit, offset in product(sorted(orbits, key=len), _OFFSETS):
        yield orbit * offset * spacing
