"""Refuses atoms that are no perfect crystal, with the cause."""

from __future__ import annotations

from itertools import product

import numpy as np
from ase import Atoms
from scipy.spatial import KDTree

from multipole_bc._arrays import Array, lengths
from multipole_bc._box import check_cell
from multipole_bc._checks import LARGEST_BASIS, illegal_value
from multipole_bc._crystal.symmetry import Cell, dataset_of, primitive_cell, reduced
from multipole_bc.errors import InputError

# No two atoms of a crystal are closer than this, in Å. The shortest bond, in H2, has 0.74 Å.
_OVERLAP = 0.5
# An occupancy above this is a full one.
_FULL = 0.999
# A translation takes an atom onto another if it misses by less than this share of their spacing.
_NEAR = 0.25
# A large cell has a defect if a shorter translation fits this share of its atoms.
_MOST_ATOMS = 0.75
# A small cell with one odd site is taken for a defect from so many atoms on. Ordered compounds
# such as Ni8Nb and Fe16N2 have up to nine, and 2 × 2 × 2 cells of an element have seven or more.
_FEWEST_OF_ELEMENT, _FEWEST_OF_COMPOUND = 7, 12
# A small cell of displaced atoms is taken for a true structure if it has so many rotations.
_SOME_SYMMETRY = 3
# spglib takes minutes for a cell of 4000 atoms with a defect, and a moment for one of this size.
_QUICK_FOR_SPGLIB = 200
# An atom's surroundings are told by its distances to so many atoms of its element.
_NEIGHBOURS = 14


def checked_primitive_cell(atoms: Atoms, tolerance: float) -> Cell:
    """Return the primitive cell of a perfect crystal, or raise `InputError`."""
    if not isinstance(atoms, Atoms):
        raise illegal_value(type(atoms).__name__, "the crystal", "an ase.Atoms")
    vectors = np.array(atoms.cell, dtype=float)
    periodic = np.array(atoms.pbc & vectors.any(axis=1))
    check_cell(atoms.positions, vectors, periodic)
    if not periodic.all():
        raise InputError(
            "The crystal does not repeat in three directions. Give it a cell and pbc=True, or use "
            "a kind of file that stores the cell, such as CIF, POSCAR or extended XYZ.",
            code="crystal_not_periodic",
        )
    _check_occupancies(atoms)
    vectors = reduced(vectors)
    cell = Cell(vectors, atoms.positions @ np.linalg.inv(vectors), np.array(atoms.numbers))
    distances, neighbours = _with_images(cell)[0].query(cell.fractions % 1 @ vectors, k=2)
    primitive = None
    if distances[:, 1].min() > _OVERLAP:
        is_hopeless = len(atoms) > _QUICK_FOR_SPGLIB and _has_rare_atoms(cell, tolerance)
        primitive = cell if is_hopeless else primitive_cell(cell, tolerance)
    if primitive is None:
        closest = int(np.argmin(distances[:, 1]))
        pair = sorted(int(index) % len(atoms) for index in neighbours[closest])
        raise InputError(
            f"The atoms {pair[0]} and {pair[1]} of the crystal are {distances[closest, 1]:.2g} Å "
            "apart. Remove an atom that is listed twice, and give lengths in Å.",
            code="crystal_atoms_overlap",
            values={"atoms": pair, "distance": float(distances[closest, 1])},
        )
    _check_for_defects(primitive, float(np.median(distances[:, 1])), tolerance)
    return primitive


def _check_occupancies(atoms: Atoms) -> None:
    """ASE keeps the occupancies of a CIF file in `info`, and those of a PDB file in an array."""
    sites = atoms.info.get("occupancy")
    shares = list(atoms.arrays.get("occupancy", []))
    if isinstance(sites, dict):
        shares += [share for site in sites.values() for share in site.values()]
    if any(isinstance(share, (int, float)) and share < _FULL for share in shares):
        raise InputError(
            "The crystal has sites that are partly occupied. Give an ordered crystal, with one "
            "element on each site.",
            code="crystal_disordered",
        )


def _with_images(cell: Cell) -> tuple[KDTree, Array]:
    """Return a tree of the atoms in the cell and the 26 cells around it, and their elements."""
    shifts = np.array(list(product((0, -1, 1), repeat=3)))
    points = (cell.fractions % 1 + shifts[:, None]).reshape(-1, 3) @ cell.vectors
    return KDTree(points), np.tile(cell.numbers, len(shifts)).astype(float)


def _has_rare_atoms(cell: Cell, tolerance: float) -> bool:
    """Tell whether some atoms have surroundings that are too rare for a small primitive cell."""
    tree, numbers = _with_images(cell)
    for number in set(cell.numbers):
        alike = tree.data[numbers == number]
        left = KDTree(alike).query(alike[: np.sum(cell.numbers == number)], k=_NEIGHBOURS)[0]
        while len(left):
            same = np.abs(left - left[0]).max(axis=1) < 4 * tolerance
            if LARGEST_BASIS * same.sum() < len(cell.numbers):
                return True
            left = left[~same]
    return False


def _fewest_misses(cell: Cell, spacing: float) -> int:
    """Return how many atoms find no like atom under the best translation within the cell."""
    tree, numbers = _with_images(cell)
    count, inverse = len(cell.numbers), np.linalg.inv(cell.vectors)
    fewest = count
    # The defect may be at one of these atoms, but not at all three.
    for start in {0, count // 2, count - 1}:
        for end in tree.query(tree.data[start], k=min(4 * LARGEST_BASIS, tree.n))[1]:
            if end % count == start or numbers[end] != numbers[start]:
                continue
            step = (tree.data[end] - tree.data[start]) @ inverse
            targets = (cell.fractions + step) % 1 @ cell.vectors
            found = tree.query(targets)[1]
            near = lengths(tree.data[found] - targets) < _NEAR * spacing
            fewest = min(fewest, count - int(np.sum(near & (numbers[found] == cell.numbers))))
            if count > _QUICK_FOR_SPGLIB and fewest <= (1 - _MOST_ATOMS) * count:
                return fewest
    return fewest


def _check_for_defects(primitive: Cell, spacing: float, tolerance: float) -> None:
    count, is_element = len(primitive.numbers), len(set(primitive.numbers)) == 1
    if count < (_FEWEST_OF_ELEMENT if is_element else _FEWEST_OF_COMPOUND):
        return
    misses = _fewest_misses(primitive, spacing)
    if count > LARGEST_BASIS:
        has_defect = misses <= (1 - _MOST_ATOMS) * count
    elif misses == 0:
        has_defect = len(dataset_of(primitive, tolerance).rotations) < _SOME_SYMMETRY
    else:  # A vacancy or an interstitial spoils the match of one atom, and a solute that of two.
        has_defect = misses <= (1 if is_element else 2)
    if has_defect:
        cause = "a missing, added or replaced atom" if misses else "atoms that are off their sites"
        raise InputError(
            f"The crystal already has a defect: its {count} atoms would repeat with a smaller "
            f"cell, but for {cause}. Give the perfect crystal.",
            code="crystal_has_defect",
            values={"atoms": count},
        )
    if count > LARGEST_BASIS:
        raise InputError(
            f"The crystal does not repeat with a cell of {LARGEST_BASIS} atoms or fewer, as a host "
            "must. If the crystal has defects or disorder, give the perfect crystal.",
            code="crystal_cell_too_large",
            values={"atoms": count, "most": LARGEST_BASIS},
        )
