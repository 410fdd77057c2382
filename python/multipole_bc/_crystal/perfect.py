"""A perfect crystal with its space group, in the axes in which the user has it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from ase import Atoms
from ase.data import chemical_symbols
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from multipole_bc._arrays import Array, Integers, lengths, nearest_period
from multipole_bc._crystal import directions, symmetry
from multipole_bc._crystal.checks import checked_primitive_cell
from multipole_bc._crystal.symmetry import Operation

# Coordinates that miss a symmetry by less than this, in Å, are taken to be rounded. Writing 0.333
# for 1/3 moves an atom by up to 0.004 Å.
ROUNDING = 0.01
# Points of the exact crystal that are closer than this, in Å, are the same.
SAME_POINT = 1e-4
# A supercell of about so many atoms holds the core of a point defect.
USUAL_ATOMS = 250
# A supercell may have this share of the atoms that were asked for, so that diamond gets 216.
_ENOUGH = 0.85
# First neighbours are within this factor of the nearest one. Those of bcc end before 1.155, and
# those of zinc, whose c/a is large, reach 1.09.
FIRST_NEIGHBOURS = 1.12
_HEXAGONAL_GROUPS = range(143, 195)


@dataclass(frozen=True, eq=False)
class Site:
    """One of a set of equivalent lattice sites."""

    label: str
    """The element, with a number if it has several distinct sites, such as `"Cu"` or `"Ga1"`."""
    element: str
    position: Array
    multiplicity: int
    """The number of such sites in the primitive cell."""
    wyckoff: str
    """The Wyckoff position in the conventional cell, such as `"4a"`."""
    point_group: str


class PerfectCrystal:
    """A crystal with exact symmetry, from any periodic cell of it. Lengths are in Å.

    Atoms that miss a symmetry by less than `tolerance` are moved onto it.
    """

    vectors: Array
    """The shortest primitive vectors, as rows."""
    basis: Array
    """The positions of the atoms of the primitive cell."""
    numbers: Integers
    """Their atomic numbers."""
    conventional: Array
    """The vectors of the conventional cell, to which Miller indices refer."""
    origin: Array
    """The origin of the space group's standard setting."""
    rotations: Array
    """The Cartesian rotations of `operations` as one array. The identity is first."""
    translations: Array
    """The translations of `operations` as one array."""
    space_group: str
    """The Hermann-Mauguin symbol, such as `"Fm-3m"`."""
    space_group_number: int
    sites: tuple[Site, ...]
    """The distinct sites, in the order in which the given atoms have them."""

    def __init__(self, atoms: Atoms, tolerance: float = ROUNDING) -> None:
        rough = checked_primitive_cell(atoms, tolerance)
        cell, self._matrices, shifts = symmetry.symmetrised(rough, tolerance)
        self.vectors, self.basis, self.numbers = cell.vectors, cell.positions, cell.numbers
        self._inverse = np.linalg.inv(self.vectors)
        self.rotations = self.vectors.T @ self._matrices @ self._inverse.T
        self.translations = shifts @ self.vectors
        dataset = symmetry.dataset_of(cell, 1e-7)
        self.space_group, self.space_group_number = str(dataset.international), int(dataset.number)
        standard = np.linalg.inv(dataset.transformation_matrix).T @ self.vectors
        self.origin = -dataset.origin_shift @ standard
        self.conventional = symmetry.aligned_axes(
            standard, self.rotations, np.array(atoms.cell), self.space_group_number
        )
        firsts, self._kinds = np.unique(dataset.equivalent_atoms, return_inverse=True)
        self.sites = tuple(self._site(first, firsts, dataset.wyckoffs[first]) for first in firsts)

    def _site(self, atom: int, distinct: Integers, letter: str) -> Site:
        element, position = chemical_symbols[self.numbers[atom]], self.basis[atom]
        alike = [other for other in distinct if self.numbers[other] == self.numbers[atom]]
        label = element if len(alike) == 1 else f"{element}{alike.index(atom) + 1}"
        group = self.symmetry_at(position)
        count = len(self.rotations) // len(group)
        cells = round(abs(np.linalg.det(self.conventional)) / self.volume)
        wyckoff = f"{count * cells}{letter}"
        return Site(label, element, position, count, wyckoff, self.point_group_of(group))

    def __repr__(self) -> str:
        return f"PerfectCrystal({self.atoms.symbols}, {self.space_group})"

    @property
    def atoms(self) -> Atoms:
        """A new copy of the primitive cell."""
        return Atoms(numbers=self.numbers, positions=self.basis, cell=self.vectors, pbc=True)

    @property
    def elements(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(site.element for site in self.sites))

    @property
    def volume(self) -> float:
        """The volume of the primitive cell."""
        return float(np.linalg.det(self.vectors))

    @property
    def is_hexagonal(self) -> bool:
        """Whether the conventional cell has hexagonal axes, as a trigonal crystal's has too."""
        return self.space_group_number in _HEXAGONAL_GROUPS

    @cached_property
    def bond_length(self) -> float:
        """The shortest distance between two atoms."""
        return min(float(lengths(self.bonds_at(site.position)).min()) for site in self.sites)

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """One operation for each element of the point group. The identity is first."""
        return tuple(map(Operation, self.rotations, self.translations))

    @cached_property
    def products(self) -> Integers:
        """The table whose entry [i, j] is the index of rotation i after rotation j."""
        index = {matrix.tobytes(): n for n, matrix in enumerate(self._matrices)}
        table = self._matrices[:, None] @ self._matrices
        return np.array([[index[matrix.tobytes()] for matrix in row] for row in table])

    def point_group_of(self, indices: Iterable[int]) -> str:
        """Return the Hermann-Mauguin symbol of the group of these `operations`."""
        return symmetry.point_group_of(self._matrices[list(indices)])

    def nearest_translation(self, vectors: Array) -> Array:
        """Round vectors that are near to lattice translations to those translations."""
        return np.array(np.rint(vectors @ self._inverse) @ self.vectors)

    def images_of(self, point: Array) -> Array:
        """Return the image of the point under each of the `operations`."""
        return np.array(self.rotations @ point + self.translations)

    def symmetry_at(self, point: Array, tolerance: float = SAME_POINT) -> Integers:
        """Return the indices of the operations that keep the point, up to a lattice translation."""
        moves = self.images_of(point) - point
        return np.flatnonzero(lengths(moves - self.nearest_translation(moves)) < tolerance)

    def orbit_of(self, point: Array) -> Array:
        """Return the points of one primitive cell that are equivalent to this point."""
        images = self.images_of(point)
        gaps = images[:, None] - images
        same = lengths(gaps - self.nearest_translation(gaps)) < SAME_POINT
        return np.array(images[np.unique(np.argmax(same, axis=1))])

    def copies_near(self, points: Array, center: Array, radius: float) -> tuple[Array, Integers]:
        """Return the lattice's copies of the points in a ball, nearest first, and their rows."""
        near = points + self.nearest_translation(center - points)
        reach = np.floor(radius * np.linalg.norm(self._inverse, axis=0) + 0.5 + 1e-9).astype(int)
        steps = np.indices(2 * reach + 1).reshape(3, -1).T - reach
        copies = ((steps @ self.vectors)[:, None] + near).reshape(-1, 3)
        distances = np.round(lengths(copies - center), 6)
        inside = np.flatnonzero(distances <= radius)
        inside = inside[np.argsort(distances[inside], kind="stable")]
        return copies[inside], inside % len(points)

    def sites_near(self, center: Array, radius: float) -> tuple[Array, Integers]:
        """Return the positions and atomic numbers of the sites in a ball, nearest first."""
        positions, rows = self.copies_near(self.basis, center, radius)
        return positions, self.numbers[rows]

    def bonds_at(self, position: Array) -> Array:
        """Return the vectors from a lattice site to its first neighbours."""
        radius = FIRST_NEIGHBOURS * lengths(self.vectors).min() + SAME_POINT
        bonds = self.sites_near(position, radius)[0][1:] - position
        return np.array(bonds[lengths(bonds) < FIRST_NEIGHBOURS * lengths(bonds[0])])

    @cached_property
    def _surroundings(self) -> tuple[KDTree, Integers]:
        """The sites that may be nearest to a point of the cell around the origin."""
        corners = np.array(list(product((-1, 1), repeat=3))) @ self.vectors
        positions, rows = self.copies_near(self.basis, np.zeros(3), lengths(corners).max())
        return KDTree(positions), rows

    def nearest_sites(self, points: Array) -> tuple[Array, Integers]:
        """Return the position of the site that is nearest to each point, and its row in `basis`."""
        tree, rows = self._surroundings
        shifts = self.nearest_translation(points)
        found = tree.query(points - shifts)[1]
        return tree.data[found] + shifts, rows[found]

    def site_at(self, point: ArrayLike) -> Site:
        """Return the distinct site that is equivalent to the lattice site nearest to the point."""
        return self.sites[int(self._kinds[self.nearest_sites(np.array(point, dtype=float))[1]])]

    def site(self, label: str | Site) -> Site:
        """Return the distinct site with this label."""
        return label if isinstance(label, Site) else {one.label: one for one in self.sites}[label]

    def direction_name(self, vector: ArrayLike) -> str:
        """Return the family of a Cartesian direction, such as "⟨110⟩" or "near ⟨221⟩"."""
        return directions.name_of_direction(
            np.array(vector, dtype=float), self.conventional, self.rotations, self.is_hexagonal
        )

    def supercell(self, atoms: int = USUAL_ATOMS, width: float = 0.0) -> Atoms:
        """Return a block of conventional cells that is near to a cube, and keeps the point group.

        It has about `atoms` atoms or more, and its opposite faces are at least `width` apart.
        """
        return self.filled(self.repeated(self.conventional, atoms, width))

    def repeated(self, cell: Array, atoms: int = USUAL_ATOMS, width: float = 0.0) -> Array:
        """Return the vectors of the smallest such block of any cell of the crystal."""
        heights = heights_of(cell)
        per_cell = len(self.basis) * abs(np.linalg.det(cell)) / self.volume
        counts = np.maximum(np.ceil(width / heights - 1e-9), 1)
        while per_cell * counts.prod() < _ENOUGH * atoms:
            widths = counts * heights
            counts[widths < widths.min() + SAME_POINT] += 1
        return np.array(counts[:, None] * cell)

    def filled(self, cell: Array) -> Atoms:
        """Return the atoms of the periodic cell with these lattice translations as its vectors."""
        corners = np.array(list(product((-0.5, 0.5), repeat=3))) @ cell
        middle = cell.sum(axis=0) / 2
        positions, numbers = self.sites_near(middle, lengths(corners).max() + SAME_POINT)
        # The odd offset keeps every site clear of the cell's faces.
        fractions = positions @ np.linalg.inv(cell) + 1.2345e-7
        inside = np.flatnonzero((np.floor(fractions) == 0).all(axis=1))
        inside = inside[np.lexsort(np.round(fractions[inside], 6).T[::-1])]
        return Atoms(numbers=numbers[inside], positions=positions[inside], cell=cell, pbc=True)


def heights_of(cell: Array) -> Array:
    """Return the distances between the opposite faces of a cell."""
    return np.array(1 / np.linalg.norm(np.linalg.inv(cell), axis=0))


def around(points: Array, center: Array, cell: Array) -> Array:
    """Return the periodic images of the points that lie in the cell whose middle is `center`."""
    return points - nearest_period(points - center + 1e-7 * cell.sum(axis=0), cell)
