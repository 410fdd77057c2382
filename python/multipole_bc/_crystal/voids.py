"""Finds the places between a crystal's atoms where an interstitial may sit, and names them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from ase.data import chemical_symbols
from ase.formula import Formula
from scipy.spatial import Voronoi

from multipole_bc._arrays import Array, Integers, lengths
from multipole_bc._crystal.perfect import SAME_POINT, PerfectCrystal
from multipole_bc._crystal.polyhedra import shape_at

# All lengths here are in bond lengths.
# Places closer than this are one. The tetrahedral and basal tetrahedral sites of hcp are 0.2 apart.
_DISTINCT = 0.15
# A place has at least this distance from the atoms. The middle of a bond has 0.5.
_LEAST_ROOM = 0.49
# The middle between two atoms that are not bonded counts if so many operations keep it.
_HIGH_SYMMETRY = 6


@dataclass(frozen=True, eq=False)
class InterstitialSite:
    """One of a set of equivalent places between the atoms of a crystal."""

    name: str
    """A name such as `"octahedral"`. In a compound the neighbours follow: `"octahedral (Ni6)"`."""
    position: Array
    multiplicity: int
    """The number of such places in the primitive cell."""
    point_group: str
    coordination: int
    """The number of atoms around the place."""
    distance: float
    """The distance to the nearest of them in the perfect crystal, in Å."""


@lru_cache(maxsize=8)
def interstitial_sites_of(crystal: PerfectCrystal) -> tuple[InterstitialSite, ...]:
    """Return the distinct voids, points of high symmetry and middles of bonds, roomiest first."""
    bond = crystal.bond_length
    places: list[Array] = []
    for candidates in (_fixed_points(crystal), _middles(crystal), _voronoi_vertices(crystal)):
        room = lengths(candidates - crystal.nearest_sites(candidates)[0])
        order = np.argsort(-np.round(room, 6), kind="stable")
        left = candidates[order[room[order] > _LEAST_ROOM * bond]]
        for place in places:
            left = _away_from(crystal, left, place)
        while len(left):
            places.append(_symmetrised(crystal, left[0]))
            left = _away_from(crystal, left[1:], places[-1])
    sites = [_site_at(crystal, place) for place in places]
    sites.sort(key=lambda site: (-round(site.distance, 4), -site.coordination, site.name))
    counts, seen = Counter(site.name for site in sites), Counter[str]()
    for index, site in enumerate(sites):
        if counts[site.name] > 1:
            seen[site.name] += 1
            sites[index] = replace(site, name=f"{site.name} {seen[site.name]}")
    return tuple(sites)


def neighbours_in_name(crystal: PerfectCrystal, numbers: Integers) -> str:
    """Return a suffix such as " (Al2Ni4)" for a compound, and none for an element."""
    if len(crystal.elements) == 1:
        return ""
    counts = Counter(sorted(chemical_symbols[number] for number in numbers))
    return f" ({Formula.from_dict(dict(counts))})"


def _site_at(crystal: PerfectCrystal, place: Array) -> InterstitialSite:
    orbit = crystal.orbit_of(place)
    position = crystal.copies_near(orbit, crystal.basis[0], lengths(crystal.vectors).sum())[0][0]
    name, numbers = shape_at(crystal, position)
    return InterstitialSite(
        name=name + neighbours_in_name(crystal, numbers),
        position=position,
        multiplicity=len(orbit),
        point_group=crystal.point_group_of(crystal.symmetry_at(position)),
        coordination=len(numbers),
        distance=float(lengths(position - crystal.nearest_sites(position)[0])),
    )


def _away_from(crystal: PerfectCrystal, points: Array, place: Array) -> Array:
    """Leave out the points that are near to the place, or to an equivalent place."""
    gaps = points[:, None] - crystal.orbit_of(place)
    distances = lengths(gaps - crystal.nearest_translation(gaps)).min(axis=1)
    return np.array(points[distances > _DISTINCT * crystal.bond_length])


def _symmetrised(crystal: PerfectCrystal, point: Array) -> Array:
    """Merge the point with its images nearby, as the split vertices of a distorted void."""
    for _ in range(len(crystal.rotations)):
        moves = crystal.images_of(point) - point
        moves -= crystal.nearest_translation(moves)
        moves = moves[lengths(moves) < _DISTINCT * crystal.bond_length]
        point = point + moves.mean(axis=0)
        if lengths(moves).max() < 1e-9:
            break
    return point


def _fixed_points(crystal: PerfectCrystal) -> Array:
    """Return the Wyckoff positions with no free coordinate. They lie at eighths or twelfths."""
    parts = 12 if crystal.is_hexagonal else 8
    grid = np.indices((parts,) * 3).reshape(3, -1).T / parts @ crystal.conventional + crystal.origin
    moves = grid @ crystal.rotations.transpose(0, 2, 1) + crystal.translations[:, None] - grid
    keeps = lengths(moves - crystal.nearest_translation(moves)) < SAME_POINT
    # The mean trace of a group's matrices is the number of directions that the group keeps.
    traces = np.trace(crystal.rotations, axis1=1, axis2=2)
    return np.array(grid[np.abs(traces @ keeps) < 0.5])


def _middles(crystal: PerfectCrystal) -> Array:
    """Return the middles of the bonds, and those of other free lines that have a high symmetry."""
    middles = []
    for site in crystal.sites:
        bonds = crystal.bonds_at(site.position)
        middles += list(site.position + bonds / 2)
        reach = 2 * float(lengths(bonds[0]))
        others = crystal.sites_near(site.position, reach)[0][1 + len(bonds) :]
        points = (site.position + others) / 2
        room = lengths(points - crystal.nearest_sites(points)[0])
        for point in points[room > lengths(points - site.position) - SAME_POINT]:
            if len(crystal.symmetry_at(point)) >= _HIGH_SYMMETRY:
                middles.append(point)
    return np.array(middles)


def _voronoi_vertices(crystal: PerfectCrystal) -> Array:
    """Return the points that are farthest from the atoms around them."""
    spacing = float(np.cbrt(crystal.volume / len(crystal.basis)))
    vertices = []
    for site in crystal.sites:
        diagram = Voronoi(crystal.sites_near(site.position, 3.2 * spacing)[0])
        corners = [n for n in diagram.regions[diagram.point_region[0]] if n >= 0]
        vertices.append(diagram.vertices[corners])
    points = np.vstack(vertices)
    return np.array(points[np.lexsort(np.round(points @ np.linalg.inv(crystal.conventional), 6).T)])
