"""Compares two arrangements of atoms in one crystal under the crystal's space group.

Only positions and species count, so it does not matter which atoms are called the extra ones.
An atom's misfit is its distance from the nearest site of its element. A site's misfit is its
distance from the nearest atom of its element.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from multipole_bc._arrays import Array, Integers, lengths
from multipole_bc._crystal.perfect import PerfectCrystal

# All lengths here are in bond lengths.
# Two states are the same if no atom differs by more than this, which is 0.1 Å in copper. It is ten
# times the error of a loose solve, and below the distance between minima that a barrier separates.
SAME_STATE = 0.04
# An atom within this distance of a site is on that site. Two atoms cannot both be.
ON_SITE = 0.3
# Misfits stop here, so that a vacancy or a solute weighs the same however its neighbours relax.
_LARGEST_MISFIT = 0.75
# Misfits below this are elastic, and do not count for the centre.
_ELASTIC = 0.1
# The centres of two states that are the same may differ by this much, as in a long crowdion.
_CENTERS_APART = 0.3
# So many of the largest misfits serve as a quick first test.
_FEW = 6


def _with_species(points: Array, numbers: Integers) -> Array:
    """Add a fourth coordinate that puts different elements far apart."""
    species = np.broadcast_to(1e3 * numbers[:, None], (*points.shape[:-1], 1))
    return np.concatenate([points, species], axis=-1)


class Pattern:
    """Atoms that stand in place of some of a crystal's sites, prepared for quick comparisons."""

    def __init__(
        self,
        crystal: PerfectCrystal,
        positions: Array,
        numbers: Integers,
        sites: Array,
        site_numbers: Integers,
    ) -> None:
        self.crystal, self.positions, self.numbers, self.sites = crystal, positions, numbers, sites
        self._atoms = KDTree(_with_species(positions, numbers))
        self._sites = KDTree(_with_species(sites, site_numbers))
        self._site_numbers = site_numbers
        largest = _LARGEST_MISFIT * crystal.bond_length
        self.misfits = np.minimum(self._sites.query(self._atoms.data)[0], largest)
        self.site_misfits = np.minimum(self._atoms.query(self._sites.data)[0], largest)
        self._order = np.argsort(-self.misfits, kind="stable")
        self._largest = np.concatenate(
            [self.misfits[self._order[:_FEW]], -np.sort(-self.site_misfits)[:_FEW]]
        )
        # The weights are continuous in the positions, so noise cannot make the centre jump.
        misfits = np.concatenate([self.misfits, self.site_misfits])
        weights = np.maximum(misfits - _ELASTIC * crystal.bond_length, 0) ** 2
        self.is_perfect = not weights.any()
        points = np.vstack([positions, sites])
        self.center: Array = np.average(
            points, axis=0, weights=None if self.is_perfect else weights
        )

    def matches(self, other: Pattern, tolerance: float) -> tuple[Integers, Array, Array]:
        """Find the operations that take these atoms to within `tolerance` of the other's.

        Return their indices in the crystal, their whole translations and their largest misses.
        """
        crystal = self.crystal
        if np.abs(self._largest - other._largest).max() > tolerance:
            return np.empty(0, dtype=np.int64), np.empty((0, 3)), np.empty(0)
        gaps = other.center - crystal.images_of(self.center)
        steps = crystal.nearest_translation(gaps)
        shifts = crystal.translations + steps
        kept = np.flatnonzero(lengths(gaps - steps) < _CENTERS_APART * crystal.bond_length)
        first = self._atom_misses(other, crystal.rotations[kept], shifts[kept], self._order[:_FEW])
        kept = kept[first <= tolerance]
        rotations, shifts = crystal.rotations[kept], shifts[kept]
        back = rotations.transpose(0, 2, 1), -np.einsum("ni,nij->nj", shifts, rotations)
        misses = np.maximum(
            self._misses(other, rotations, shifts, tolerance), other._misses(self, *back, tolerance)
        )
        good = misses <= tolerance
        return kept[good], shifts[good], misses[good]

    def _misses(self, other: Pattern, rotations: Array, shifts: Array, tolerance: float) -> Array:
        # Two atoms that are each within half the tolerance of one site need no test.
        displaced = np.flatnonzero(self.misfits > tolerance / 2)
        empty = np.flatnonzero(self.site_misfits > ON_SITE * self.crystal.bond_length)
        images = self.sites[empty] @ rotations.transpose(0, 2, 1) + shifts[:, None]
        found = other._sites.query(_with_species(images, self._site_numbers[empty]))[1]
        of_sites = np.abs(other.site_misfits[found] - self.site_misfits[empty])
        of_atoms = self._atom_misses(other, rotations, shifts, displaced)
        return np.array(np.maximum(of_atoms, of_sites.max(axis=1, initial=0.0)))

    def _atom_misses(
        self, other: Pattern, rotations: Array, shifts: Array, atoms: Integers
    ) -> Array:
        images = self.positions[atoms] @ rotations.transpose(0, 2, 1) + shifts[:, None]
        reach = ON_SITE * self.crystal.bond_length
        points = _with_species(images, self.numbers[atoms])
        misses = other._atoms.query(points, distance_upper_bound=reach)[0]
        # Beyond the other's atoms its crystal is perfect, so there the miss is the misfit.
        misses = np.where(np.isfinite(misses), misses, self.misfits[atoms])
        return np.array(misses.max(axis=1, initial=0.0))

    def symmetry(self) -> tuple[Integers, Array]:
        """Return the indices and whole translations of a group of operations that keep the atoms.

        Near the tolerance, the operations that pass need not form a group. So the group grows from
        the best of them, for as long as all of its products pass too.
        """
        indices, shifts, misses = self.matches(self, SAME_STATE * self.crystal.bond_length)
        passed, group = set(indices.tolist()), {0}
        for index in indices[np.argsort(np.round(misses, 6), kind="stable")].tolist():
            if index not in group and (larger := self._generated(group | {index})) <= passed:
                group = larger
        kept = np.isin(indices, list(group))
        return indices[kept], shifts[kept]

    def _generated(self, indices: set[int]) -> set[int]:
        while True:
            members = list(indices)
            products = set(self.crystal.products[np.ix_(members, members)].ravel().tolist())
            if products == indices:
                return indices
            indices = products
