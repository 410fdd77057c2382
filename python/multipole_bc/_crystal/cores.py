"""The atoms around one state of a point defect, in the infinite crystal."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from ase import Atoms
from ase.data import atomic_numbers, chemical_symbols
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from multipole_bc._arrays import Array, Integers, Mask, lengths
from multipole_bc._crystal.frames import atoms_and_sites
from multipole_bc._crystal.matching import ON_SITE, SAME_STATE, Pattern
from multipole_bc._crystal.perfect import SAME_POINT, PerfectCrystal, around
from multipole_bc._crystal.symmetry import Operation
from multipole_bc.errors import InputError

if TYPE_CHECKING:
    from multipole_bc.results import Frame, Minimum, State

# All lengths here are in bond lengths.
# A core holds every atom within this distance of the defect's points. No shell of the common
# lattices lies at it.
REACH = 3.07
# It also holds the atoms that are displaced by more than this, such as the tail of a crowdion.
_DISPLACED = 0.01
# A periodic cell leaves this distance between the defect's points and those of its images.
CLEARANCE = 4.0
# Two defects collide if they bring atoms closer than this share of the least distance in either.
_COLLISION = 0.75


def cell_too_small(atoms: int) -> InputError:
    return InputError(
        f"A cell of {atoms} atoms is too small to tell this defect from its periodic images. Give "
        "a larger cell.",
        code="cell_too_small_for_defect",
        values={"atoms": atoms},
    )


@dataclass(frozen=True, eq=False, repr=False)
class Core:
    """A perfect crystal in which some atoms stand in place of some sites. Lengths are in Å.

    Everything follows from the positions and the species. So it does not matter whether a dumbbell
    was described as one extra atom, or as two extra atoms and a vacant site.
    """

    crystal: PerfectCrystal
    positions: Array
    numbers: Integers
    """The atomic number of each atom."""
    sites: Array
    """The positions of the lattice sites that the atoms replace. All other sites are perfect."""

    @classmethod
    def of(cls, crystal: PerfectCrystal, state: State | Minimum, frame: Frame | None) -> Core:
        """Cut the core out of a solved crystal, and take off any rigid shift of its lattice."""
        whole = cls(crystal, *atoms_and_sites(crystal, state, frame))
        if len(whole.points) == 0:
            return whole
        bond, occupants = crystal.bond_length, whole._occupants
        kept = KDTree(whole.points).query(whole.sites)[0] < REACH * bond
        kept |= lengths(whole._displacements) > _DISPLACED * bond
        atoms = np.setdiff1d(np.arange(len(whole.numbers)), occupants[~kept])
        return cls(crystal, whole.positions[atoms], whole.numbers[atoms], whole.sites[kept])

    @classmethod
    def ideal(
        cls, crystal: PerfectCrystal, removed: list[Array], added: list[tuple[str, Array]]
    ) -> Core:
        """Remove the atoms of some sites and add others, which come last. Nothing is relaxed."""
        points = np.array([*removed, *(position for _, position in added)])
        middle, reach = points.mean(axis=0), REACH * crystal.bond_length
        sites, numbers = crystal.sites_near(middle, lengths(points - middle).max() + reach)
        near = KDTree(points).query(sites)[0] < reach
        stays = near.copy()
        for position in removed:
            stays[np.argmin(lengths(sites - position))] = False
        positions = np.vstack([sites[stays], *(position for _, position in added)])
        new = np.array([atomic_numbers[element] for element, _ in added], dtype=np.int64)
        return cls(crystal, positions, np.concatenate([numbers[stays], new]), sites[near])

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __repr__(self) -> str:
        return f"Core({self.atoms_added}, {self.point_group}, at {np.round(self.center, 3)})"

    @property
    def symbols(self) -> list[str]:
        return [chemical_symbols[number] for number in self.numbers]

    @cached_property
    def site_numbers(self) -> Integers:
        """The atomic number that the perfect crystal has on each of the `sites`."""
        return self.crystal.numbers[self.crystal.nearest_sites(self.sites)[1]]

    @cached_property
    def atoms_added(self) -> dict[str, int]:
        """The number of atoms that the defect adds, for each element whose number changes."""
        counts = Counter(self.numbers.tolist())
        counts.subtract(self.site_numbers.tolist())
        return {chemical_symbols[number]: n for number, n in sorted(counts.items()) if n}

    @cached_property
    def _occupants(self) -> Integers:
        """The index of the atom on each site, or -1."""
        distances, atoms = KDTree(self.positions).query(self.sites)
        # The margin keeps the atoms of an ideal start, at round distances, all on one side.
        return np.where(distances < ON_SITE * self.crystal.bond_length + SAME_POINT, atoms, -1)

    @cached_property
    def _displacements(self) -> Array:
        """The displacement of the atom on each site, which is zero for an empty site."""
        moves = self.positions[self._occupants] - self.sites
        return np.where(self._occupants[:, None] < 0, 0.0, moves)

    @cached_property
    def _changed(self) -> Mask:
        """Whether each site is empty, or holds another element than in the perfect crystal."""
        return np.array(
            (self._occupants < 0) | (self.numbers[self._occupants] != self.site_numbers)
        )

    @cached_property
    def off_site(self) -> Integers:
        """The indices of the atoms that are on no site, such as both atoms of a dumbbell."""
        return np.setdiff1d(np.arange(len(self.numbers)), self._occupants)

    @property
    def empty_sites(self) -> Array:
        """The positions of the sites that have no atom on them, such as that of a dumbbell."""
        return np.array(self.sites[self._occupants < 0])

    @property
    def points(self) -> Array:
        """The positions of the empty sites, the substituted sites and the atoms on no site."""
        return np.vstack([self.sites[self._changed], self.positions[self.off_site]])

    @cached_property
    def _pattern(self) -> Pattern:
        return Pattern(self.crystal, self.positions, self.numbers, self.sites, self.site_numbers)

    @cached_property
    def _symmetry(self) -> tuple[Integers, Array]:
        return self._pattern.symmetry()

    @property
    def is_perfect(self) -> bool:
        """Whether no defect is left, as after a vacancy has met an interstitial."""
        return self._pattern.is_perfect

    @cached_property
    def stabiliser(self) -> tuple[Operation, ...]:
        """The group of the operations that take the defect onto itself. The identity is first."""
        indices, shifts = self._symmetry
        return tuple(map(Operation, self.crystal.rotations[indices], shifts))

    @cached_property
    def center(self) -> Array:
        """The mean position of what differs from the perfect crystal.

        It moves with the defect under the space group, and the `stabiliser` keeps it exactly.
        """
        indices, shifts = self._symmetry
        images = self.crystal.rotations[indices] @ self._pattern.center + shifts
        return np.array(images.mean(axis=0))

    @property
    def point_group(self) -> str:
        """The Hermann-Mauguin symbol of the `stabiliser`."""
        return self.crystal.point_group_of(self._symmetry[0])

    @property
    def multiplicity(self) -> int:
        """The number of equivalent places and orientations in one primitive cell."""
        return len(self.crystal.rotations) // len(self._symmetry[0])

    def moved(self, motion: Operation | ArrayLike) -> Core:
        """Return the image under an operation of the space group or a lattice translation."""
        if not isinstance(motion, Operation):
            motion = Operation(np.eye(3), np.array(motion, dtype=float))
        images = motion(self.sites)
        sites = self.crystal.nearest_sites(images)[0]
        if lengths(sites - images).max() > SAME_STATE * self.crystal.bond_length:
            raise ValueError("The motion does not take the crystal onto itself.")
        positions = motion(self.positions) + (sites - images).mean(axis=0)
        return Core(self.crystal, positions, self.numbers, sites)

    def _best_onto(self, other: Core, tolerance: float | None) -> Operation | None:
        if self.atoms_added != other.atoms_added:
            return None
        if tolerance is None:
            tolerance = SAME_STATE * self.crystal.bond_length
        indices, shifts, misses = self._pattern.matches(other._pattern, tolerance)
        if len(indices) == 0:
            return None
        best = np.argmin(np.round(misses, 6))
        return Operation(self.crystal.rotations[indices[best]], shifts[best])

    def operations_onto(self, other: Core, tolerance: float | None = None) -> list[Operation]:
        """Return the operations that take this defect onto the other, with the best fit first.

        There are none, or as many as the `stabiliser` has. No atom may miss by more than
        `tolerance` under the first. Its default is 4% of the bond length.
        """
        best = self._best_onto(other, tolerance)
        return [] if best is None else [best.after(own) for own in self.stabiliser]

    def is_equivalent(self, other: Core, tolerance: float | None = None) -> bool:
        """Tell whether an operation of the space group takes this defect onto the other."""
        return self._best_onto(other, tolerance) is not None

    @property
    def least_width(self) -> float:
        """The width of a periodic cell that keeps the defect clear of its images."""
        extent = float(lengths(self.points[:, None] - self.points).max(initial=0.0))
        bond = self.crystal.bond_length
        # The parts of a wide pair must be nearer to each other than to each other's images.
        return extent + max(CLEARANCE * bond, extent + bond)

    def in_cell(self, supercell: Atoms | None = None) -> Atoms:
        """Put the defect into a periodic cell of the perfect crystal, at the same coordinates.

        The atoms lie around the defect, in the order of `supercell`. Those on no site come last.
        The displacements of the defect and of its periodic images add up.
        """
        if supercell is None:
            supercell = self.crystal.supercell(width=self.least_width)
        cell, center = np.array(supercell.cell), self.center
        sites = around(self.crystal.nearest_sites(supercell.positions)[0], center, cell)
        distances, rows = KDTree(sites).query(around(self.sites, center, cell))
        if distances.max() > ON_SITE * self.crystal.bond_length:
            raise ValueError("The supercell is not one of this crystal.")
        if len(set(rows[self._changed])) < self._changed.sum():
            raise cell_too_small(len(supercell))
        sites[rows[self._changed]] = self.sites[self._changed]
        np.add.at(sites, rows, self._displacements)
        numbers = np.array(supercell.numbers)
        numbers[rows[self._changed]] = self.numbers[self._occupants[self._changed]]
        stays = np.ones(len(sites), dtype=bool)
        stays[rows[self._occupants < 0]] = False
        return Atoms(
            numbers=np.concatenate([numbers[stays], self.numbers[self.off_site]]),
            positions=np.vstack([sites[stays], self.positions[self.off_site]]),
            cell=cell,
            pbc=True,
        )

    def beside(self, other: Core) -> Core | None:
        """Return both defects in one core, with their displacements added. None if they collide."""
        distances, rows = KDTree(self.sites).query(other.sites)
        new = distances > SAME_POINT
        rows[new] = len(self.sites) + np.arange(new.sum())
        own = np.arange(len(self.sites))
        if set(own[self._changed]) & set(rows[other._changed]):
            return None
        sites = np.vstack([self.sites, other.sites[new]])
        numbers = np.concatenate([self.site_numbers, other.site_numbers[new]])
        positions, stays = sites.copy(), np.ones(len(sites), dtype=bool)
        for core, places in ((self, own), (other, rows)):
            positions[places] += core._displacements
            numbers[places[core._changed]] = core.numbers[core._occupants[core._changed]]
            stays[places[core._occupants < 0]] = False
        both = Core(
            self.crystal,
            np.vstack([positions[stays], *(one.positions[one.off_site] for one in (self, other))]),
            np.concatenate([numbers[stays], *(one.numbers[one.off_site] for one in (self, other))]),
            sites,
        )
        least = _COLLISION * min(self._least_distance, other._least_distance)
        return both if both._least_distance > least else None

    @cached_property
    def _least_distance(self) -> float:
        return float(KDTree(self.positions).query(self.positions, k=2)[0][:, 1].min())
