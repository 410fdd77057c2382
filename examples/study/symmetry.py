"""The point group of a relaxed cell, and the displacements that split its Hessian into blocks."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from itertools import product
from typing import Any

import numpy as np

from study.crystals import Crystal
from study.supercell import Array, Indices, Supercell

_KDTree: Any = import_module("scipy.spatial").KDTree  # SciPy ships no type annotations.

_MISMATCH = 1e-5  # Relaxed positions are good to about 1e-8 Å.
_SAME_LABEL = 1e-7  # Labels are of order one, and good to the rounding of a 144 × 144 matrix.


@cache
def lattice_rotations(crystal: Crystal) -> Array:
    """These are proper and improper, and act on rows from the right."""
    vectors = np.array(crystal.vectors)
    integers = np.array(list(product((-1, 0, 1), repeat=9))).reshape(-1, 3, 3)
    maps = np.linalg.inv(vectors) @ integers @ vectors
    return np.asarray(maps[np.abs(maps @ maps.swapaxes(1, 2) - np.eye(3)).max(axis=(1, 2)) < 1e-9])


@dataclass(frozen=True)
class Orbit:
    """Atoms that are alike, and for each the operation that takes the first atom to it.

    The columns of `basis` are displacements of these atoms, and `blocks` has the block of each.
    """

    atoms: Indices
    operations: Indices
    basis: Array
    blocks: Indices


class PointGroup:
    """Operation g turns by `rotations[g]`, and takes atom i to `images[g, i]`."""

    def __init__(self, cell: Supercell) -> None:
        tree = _KDTree(cell.fractions(cell.positions), boxsize=1)
        rotations, images = [], []
        for rotation in lattice_rotations(cell.crystal):
            turned = cell.positions @ rotation
            nearest = tree.query(cell.fractions(turned))[1]
            # The relaxation may have moved the centre of symmetry off the origin.
            misses = cell.shortest(cell.positions[nearest] - turned)
            if np.ptp(misses, axis=0).max() < _MISMATCH and all(cell.types[nearest] == cell.types):
                rotations.append(rotation)
                images.append(nearest)
        self.rotations = np.array(rotations)
        self.images = np.array(images)

    def orbits(self) -> list[Orbit]:
        """A sum of the operations commutes with the Hessian, so its eigenspaces are blocks.

        With random weights these blocks are as small as the group allows.
        """
        weights = np.random.default_rng(1).normal(size=len(self.rotations))
        found = []
        for first in np.unique(self.images.min(axis=0)):
            atoms, operations = np.unique(self.images[:, first], return_index=True)
            count = len(atoms)
            mixture = np.zeros((count, 3, count, 3))
            for weight, rotation, image in zip(weights, self.rotations, self.images):
                places = np.searchsorted(atoms, image[atoms])
                mixture[np.arange(count), :, places, :] += weight * rotation
            square = mixture.reshape(3 * count, -1)
            found.append((atoms, operations, *np.linalg.eigh(square + square.T)))
        labels = np.sort(np.concatenate([values for _, _, values, _ in found]))
        ends = labels[:-1][np.diff(labels) > _SAME_LABEL]
        return [
            Orbit(atoms, operations, basis, np.searchsorted(ends, values))
            for atoms, operations, values, basis in found
        ]
