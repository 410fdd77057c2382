"""Lists the hops that may join two states, and ranks them by how far their atoms must move."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from ase import Atoms
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from multipole_bc._arrays import Array, Integers, lengths, nearest_period
from multipole_bc._crystal.cores import CLEARANCE, Core
from multipole_bc._crystal.perfect import SAME_POINT
from multipole_bc._crystal.symmetry import Operation
from multipole_bc._kinetics.images import Images, Place, Route

# Atoms count up to this many bond lengths beyond the two states, which is two shells or more.
_MARGIN = 1.6
# An atom cannot become one of another element. This is the cost of that, in Å².
_FORBIDDEN = 1e6


class Candidate(NamedTuple):
    length: float
    """The root of the least sum of the atoms' squared moves."""
    route: Route
    start: Place
    end: Place


def candidates_between(
    images: Images, cores: Sequence[Core], first: int, second: int, radius: float
) -> list[Candidate]:
    """Return the distinct hops from one state to the other's images in a ball, shortest first."""
    start = images.homes[first]
    sites = [site for site in images.sites if site.state == second]
    centers = np.array([site.position for site in sites])
    here, there = _Surroundings(cores[first]), _Surroundings(cores[second])
    found: dict[Route, Candidate] = {}
    for position, row in zip(*images.crystal.copies_near(centers, start.position, radius)):
        end = Place(second, images.turn_of(sites[row].rotation), position)
        route = images.class_of(start, end)
        if route not in found and not goes_nowhere(route):
            length = _length(here, there, images.operation_to(end))
            found[route] = Candidate(round(length, 3), route, start, end)
    return sorted(found.values(), key=lambda one: one[:2])


def goes_nowhere(route: Route) -> bool:
    return route[0] == route[1] and not any(route[2:])


def cells_for(start: Core, end: Core) -> tuple[Atoms, Atoms]:
    """Return both states in one periodic cell, with each atom's end as near as can be."""
    points = np.vstack([start.points, end.points, start.center, end.center])
    extent = float(lengths(points[:, None] - points).max())
    perfect = start.crystal.supercell(width=extent + CLEARANCE * start.crystal.bond_length)
    before, after = start.in_cell(perfect), end.in_cell(perfect)
    moves = after.positions[None] - before.positions[:, None]
    moves -= nearest_period(moves, np.array(perfect.cell))
    final = Atoms(before)
    final.positions += _least_moves(moves, before.numbers, after.numbers)
    return before, final


def _least_moves(moves: Array, starts: Integers, ends: Integers) -> Array:
    """Choose for each row one of its moves, so that each end gets one atom of its element."""
    costs = np.where(starts[:, None] == ends, np.einsum("ijk,ijk->ij", moves, moves), _FORBIDDEN)
    return np.array(moves[linear_sum_assignment(costs)])


class _Surroundings:
    """Gives the atoms that a state has in place of any set of sites around it."""

    def __init__(self, core: Core) -> None:
        self.core, self.points = core, np.vstack([core.points, core.center])
        self._sites = KDTree(core.sites)
        self._homes = self._sites.query(core.positions)[1]

    def atoms_for(self, sites: Array, numbers: Integers) -> tuple[Array, Integers]:
        distances, rows = self._sites.query(sites, distance_upper_bound=100 * SAME_POINT)
        perfect, own = np.isinf(distances), np.isin(self._homes, rows)
        return (
            np.vstack([sites[perfect], self.core.positions[own]]),
            np.concatenate([numbers[perfect], self.core.numbers[own]]),
        )


def _length(start: _Surroundings, end: _Surroundings, operation: Operation) -> float:
    crystal = start.core.crystal
    points = np.vstack([start.points, operation(end.points)])
    middle, margin = points.mean(axis=0), _MARGIN * crystal.bond_length
    sites, numbers = crystal.sites_near(middle, lengths(points - middle).max() + margin)
    near = lengths(sites[:, None] - points).min(axis=1) < margin
    before, kinds = start.atoms_for(sites[near], numbers[near])
    after, end_kinds = end.atoms_for(operation.inverse()(sites[near]), numbers[near])
    moves = operation(after)[None] - before[:, None]
    return float(np.linalg.norm(_least_moves(moves, kinds, end_kinds)))
