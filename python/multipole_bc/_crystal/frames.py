"""Lays the atoms of a solved crystal onto the lattice of a perfect crystal."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from ase.data import atomic_numbers
from scipy.spatial import KDTree

from multipole_bc._arrays import Array, Integers, lengths
from multipole_bc._crystal.perfect import PerfectCrystal

if TYPE_CHECKING:
    from multipole_bc.results import Frame, Minimum, State

# All lengths here are in bond lengths.
# Atoms are read up to this distance beyond the defect's points. A crowdion's tail ends within it.
_FARTHEST = 8.0
# The frame's sites may miss the crystal's by this much, once a rigid shift is taken off.
_MISMATCH = 0.2
# A site within this distance of a free atom is inside the frame, because the shell is thicker.
_INSIDE = 1.2


def atoms_and_sites(
    crystal: PerfectCrystal, state: State | Minimum, frame: Frame | None
) -> tuple[Array, Integers, Array]:
    """Return the positions and atomic numbers of the atoms near the defect, and their sites.

    Each atom keeps its displacement, from the crystal's site in place of the frame's. The sites
    include the empty ones.
    """
    if frame is None:
        raise ValueError("The state has no frame.")
    bond, center = crystal.bond_length, np.array(state.center)
    points = [*state.vacant_sites, *state.extra_atoms, *state.substitutions]
    extent = max((float(lengths(point.position - center)) for point in points), default=0.0)
    rough = frame.positions - frame.displacements
    distances = lengths(rough - center)
    nearest = rough[np.argsort(distances)[: 4 * len(crystal.basis)]]
    shift = np.median(nearest - crystal.nearest_sites(nearest)[0], axis=0)

    near = np.flatnonzero(distances < extent + (_FARTHEST + 1) * bond)
    homes, rows = crystal.nearest_sites(rough[near] - shift)
    if lengths(rough[near] - shift - homes).max() > _MISMATCH * bond:
        raise ValueError("The solved crystal does not have the lattice of the perfect crystal.")
    positions, types = homes + frame.displacements[near], frame.types[near]

    # A type is the element on whose sites most of its atoms are, unless the state names it.
    number_of = np.zeros(types.max() + 1, dtype=np.int64)
    for kind in np.unique(types):
        number_of[kind] = np.bincount(crystal.numbers[rows[types == kind]]).argmax()
    for point in (*state.extra_atoms, *state.substitutions):
        if point.element is not None:
            number_of[point.type] = atomic_numbers[point.element]

    sites = crystal.sites_near(center - shift, extent + _FARTHEST * bond)[0]
    vacant = [point.position - shift for point in state.vacant_sites]
    inner = KDTree(np.vstack([positions[~frame.clamped[near]], *vacant]))
    sites = sites[np.isfinite(inner.query(sites, distance_upper_bound=_INSIDE * bond)[0])]
    kept = KDTree(sites).query(homes)[0] < _MISMATCH * bond
    return positions[kept], number_of[types[kept]], sites
