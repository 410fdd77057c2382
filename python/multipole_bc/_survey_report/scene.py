"""Chooses what the picture of a core shows, and from where. Lengths are in Å."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations, product
from typing import TYPE_CHECKING

import numpy as np
from ase.data import covalent_radii
from scipy.spatial import ConvexHull, KDTree
from scipy.spatial.distance import cdist

from multipole_bc._arrays import Array, Integers, Mask, lengths
from multipole_bc._crystal.perfect import FIRST_NEIGHBOURS, SAME_POINT
from multipole_bc._survey_report.host import standard_axes

if TYPE_CHECKING:
    from multipole_bc._crystal.cores import Core
    from multipole_bc._crystal.perfect import PerfectCrystal

# A crystal is open if its atoms have at most so many neighbours within so many bond lengths. It is
# drawn with its bonds, and any other with cages. Uranium has four near neighbours, but twelve here.
_OPEN, _NEAR = 4, 1.3
# These lengths are in bond lengths. An atom this near to an empty site shares it, as in a dumbbell.
_SHARING = 0.68
# Around one point, an open crystal is drawn to the second neighbours. Diamond's are at 1.63.
_SECOND_NEIGHBOURS = 1.75
# Atoms are bonded below this multiple of their usual distance. Second neighbours then stay apart.
_BONDED = 1.18
# Atoms that are this far apart in the picture do not hide each other.
_CLEAR = 0.35
# More cages than this cannot be told apart.
_MOST_CAGES = 3
# A cage ends at a gap between two shells. If there is none in time, it has the corners of fcc's.
_MOST_CORNERS, _USUAL_CORNERS = 20, 12
# Each face of a cage is this far from its point, as a share of the nearest corner's distance. A
# regular tetrahedron has 1/3.
_ENCLOSED = 0.1
# The view is from slightly above the basal plane. These angles are in degrees, the best first.
_AZIMUTHS = [quarter + angle for quarter in (0, 90) for angle in (20, 15, 25, 10, 32, 58, 70, 78)]
_ELEVATIONS = (16, 22, 10, 28, 36)


@dataclass(frozen=True, eq=False)
class Scene:
    """Positions count from the picture's middle, to the right, upwards and towards the reader."""

    atoms: Array
    numbers: Integers
    is_defect: Mask
    """This is true for an atom that is on no site, or on another element's."""
    moves: Array
    """The displacement of each atom from its site. It is zero for an atom on no site."""
    empty_sites: Array
    bonds: Array
    """The two ends of each bond."""
    guides: Array
    """The two ends of each line between ideal sites."""
    view: Array
    """The rotation from the crystal's axes to the picture's."""


def _anchors(core: Core) -> Array:
    """Return the points to draw around: changed sites, and atoms that share none of them."""
    loose = core.positions[core.off_site]
    sites = core.points[: len(core.points) - len(loose)]
    nearest = cdist(loose, core.empty_sites).min(axis=1, initial=np.inf)
    anchors = np.vstack([sites, loose[nearest > _SHARING * core.crystal.bond_length]])
    if len(anchors) == 0:
        return np.array(core.sites[:1])
    return np.array(anchors[np.argsort(lengths(anchors - anchors.mean(axis=0)))][:_MOST_CAGES])


def _cage(crystal: PerfectCrystal, point: Array) -> Array:
    """Return the nearest shells of sites that enclose the point."""
    sites = crystal.sites_near(point, 2 * lengths(crystal.vectors).max())[0]
    sites = sites[lengths(sites - point) > SAME_POINT]
    distances = lengths(sites - point)
    for count in np.flatnonzero(distances[1:] > FIRST_NEIGHBOURS * distances[:-1]) + 1:
        if 4 <= count <= _MOST_CORNERS:
            faces = ConvexHull(sites[:count] - point, qhull_options="QJ").equations
            if -faces[:, 3].max() > _ENCLOSED * distances[0]:
                return np.array(sites[:count])
    return np.array(sites[:_USUAL_CORNERS])


def _edges(corners: Array) -> list[Array]:
    """Return the edges of a convex polyhedron, without the diagonals of its flat faces."""
    hull = ConvexHull(corners, qhull_options="QJ")
    return [
        corners[np.intersect1d(hull.simplices[face], hull.simplices[other])]
        for face, others in enumerate(hull.neighbors)
        for other in others
        if face < other and hull.equations[face, :3] @ hull.equations[other, :3] < 0.99
    ]


def _view(crystal: PerfectCrystal, points: Array, count: int) -> Array:
    """Find the view in which no point hides another. The first `count` points matter most."""
    up, around = np.radians(list(product(_ELEVATIONS, _AZIMUTHS))).T
    towards = np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], 1)
    right = np.stack([-np.sin(around), np.cos(around), np.zeros_like(up)], 1)
    views = np.stack([right, np.cross(towards, right), towards], 1) @ standard_axes(crystal)
    first, second = np.triu_indices(len(points), 1)
    gaps = (points[first] - points[second]) / crystal.bond_length
    seen = lengths(gaps @ views[:, :2].transpose(0, 2, 1))
    overlaps = np.maximum(1 - seen / _CLEAR, 0) ** 2 @ np.where(first < count, 4.0, 1.0)
    # A dumbbell or a crowdion should lie in the plane of the picture.
    shortened = (1 - seen / lengths(gaps))[:, second < count].max(axis=1, initial=0.0)
    preference = 1e-3 * np.arange(len(views))
    return np.array(views[np.argmin(overlaps + 3 * shortened + preference)])


def _bonds(crystal: PerfectCrystal, atoms: Array, numbers: Integers) -> list[Array]:
    radii = covalent_radii[numbers]
    usual = np.clip(radii[:, None] + radii, crystal.bond_length, _NEAR * crystal.bond_length)
    is_bond = np.triu(cdist(atoms, atoms) < _BONDED * usual, 1)
    return list(atoms[np.argwhere(is_bond)])


def _ideal_bonds(crystal: PerfectCrystal, sites: Array) -> list[Array]:
    sites = np.unique(sites.round(6) + 0.0, axis=0)
    is_bond = np.triu(cdist(sites, sites) < _BONDED * crystal.bond_length, 1)
    return list(sites[np.argwhere(is_bond)])


def scene_of(core: Core) -> Scene:
    crystal, bond, anchors = core.crystal, core.crystal.bond_length, _anchors(core)
    near = (crystal.sites_near(site.position, _NEAR * bond)[0][1:] for site in crystal.sites)
    is_open = max(map(len, near)) <= _OPEN
    if is_open:
        reach = (_SECOND_NEIGHBOURS if len(anchors) == 1 else _BONDED) * bond
        shells = [crystal.sites_near(point, reach)[0] for point in anchors]
        guides = _ideal_bonds(crystal, np.vstack(shells))
    else:
        shells = [_cage(crystal, point) for point in anchors]
        guides = [edge for shell in shells for edge in _edges(shell)]

    sites, rows = crystal.nearest_sites(core.positions)
    is_loose = np.isin(np.arange(len(sites)), core.off_site)
    is_defect = is_loose | (core.numbers != crystal.numbers[rows])
    shown = is_defect | (KDTree(np.vstack([*shells, anchors])).query(sites)[0] < SAME_POINT)
    atoms, numbers, loose = core.positions[shown], core.numbers[shown], core.positions[is_loose]
    if is_open:
        bonds = _bonds(crystal, atoms, numbers)
    else:
        bonds = [np.array(two) for two in combinations(loose, 2) if lengths(two[0] - two[1]) < bond]

    own = np.vstack([core.positions[is_defect], core.empty_sites])
    view = _view(crystal, np.vstack([own, atoms[~is_defect[shown]]]), len(own))
    everything = np.vstack([atoms, core.empty_sites]) @ view.T
    middle = (everything.max(axis=0) + everything.min(axis=0)) / 2
    return Scene(
        atoms=atoms @ view.T - middle,
        numbers=numbers,
        is_defect=is_defect[shown],
        moves=np.where(is_loose[:, None], 0.0, core.positions - sites)[shown] @ view.T,
        empty_sites=core.empty_sites @ view.T - middle,
        bonds=np.reshape(bonds, (-1, 2, 3)) @ view.T - middle,
        guides=np.reshape(guides, (-1, 2, 3)) @ view.T - middle,
        view=view,
    )
