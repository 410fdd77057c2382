"""From any cell of ASE to a box that LAMMPS takes.

The atoms are turned but never mirrored, which would change the hand of a screw or of a crystal.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc._arrays import Array, Integers, Mask, lengths, unit, vector_of
from multipole_bc.errors import InputError

AXES = ("x", "y", "z")
_ROUND_OFF = 1e-13  # of a cell vector, after a rotation
_PARALLEL = 1e-5  # in radians: a direction of six digits
_MOST_CELLS = 8  # along one cell vector, in the period of a line
_FLAT = 2e-3  # Å from a plane, as in a file with three decimals
_VACUUM = 7.0  # Å: more than between the layers of a crystal
_MARGIN = 1.0  # Å beyond the atoms, where the box is not periodic


@dataclass(frozen=True)
class Box:
    """Vectors are rows. A user's point x is at `rotation @ (x - offset)` in the box's axes."""

    rotation: Array
    offset: Array
    origin: Array
    edges: Array
    periodic: Mask
    line: int | None
    positions: Array  # of the atoms, in the box

    def place(self, points: Array) -> Array:
        placed: Array = (points - self.offset) @ self.rotation.T
        return placed

    @classmethod
    def around(
        cls, positions: Array, cell: Array, periodic: Mask, line: ArrayLike | None, dimension: int
    ) -> Box:
        _check_cell(positions, cell, periodic)
        vectors, periodic, offset, edge = cell.copy(), periodic.copy(), np.zeros(3), None
        if not periodic.any():
            vectors = np.eye(3)
        if dimension == 2:
            vectors, periodic, offset = _in_plane(positions, vectors, periodic)
        if line is not None:
            vectors, periodic, edge = _along_line(line, vectors, periodic)
        vectors = _completed(_reduced(vectors, periodic, edge), periodic, edge, dimension)
        rotation = _axes_of(vectors)
        edges = np.tril(vectors @ rotation.T)
        edges[np.abs(edges) < _ROUND_OFF * lengths(edges)[:, None]] = 0.0
        placed = (positions - offset) @ rotation.T
        if dimension == 2:
            placed[:, 2] = edges[2, :2] = 0.0
        elif _is_sheet(placed, edges, periodic):
            raise InputError("The atoms lie in one plane. For a plane crystal give dimension=2.")
        origin, edges, placed = _enclosed(placed, edges, periodic)
        return cls(rotation, offset, origin, edges, periodic, edge, placed)


def _check_cell(positions: Array, cell: Array, periodic: Mask) -> None:
    if len(positions) == 0:
        raise InputError("There are no atoms. Give the crystal with the defect in it.")
    if not (np.isfinite(positions).all() and np.isfinite(cell).all()):
        raise InputError("A position or a cell vector is not finite. Check the atoms.")
    if periodic.any() and np.linalg.svd(unit(cell[periodic]), compute_uv=False)[-1] < 1e-9:
        raise InputError("The periodic cell vectors lie in one plane or line. Check cell and pbc.")


def _in_plane(positions: Array, vectors: Array, periodic: Mask) -> tuple[Array, Mask, Array]:
    """The third vector becomes the plane's normal, whatever repeats along it."""
    spread = positions - positions.mean(axis=0)
    normal = np.linalg.eigh(spread.T @ spread)[1][:, 0]
    if np.abs(spread @ normal).max() > _FLAT:
        raise InputError("The atoms do not lie in one plane. Flatten them, or leave out dimension.")
    rises = np.abs(vectors @ normal) / np.maximum(lengths(vectors), _FLAT)
    order = np.roll(np.arange(3), 2 - int(np.argmax(rises)) if rises.max() > _FLAT else 0)
    vectors, periodic = vectors[order], (periodic & (rises < _FLAT))[order]
    periodic[2] = False
    if periodic.any():  # the cell is more exact than a fit to the atoms
        normal = unit(normal - normal @ np.linalg.pinv(vectors[periodic]) @ vectors[periodic])
    vectors[2] = normal if np.cross(vectors[0], vectors[1]) @ normal >= 0 else -normal
    return vectors, periodic, (positions[0] @ normal) * normal


def _multiples_along(direction: Array, vectors: Array, periodic: Mask) -> Integers | None:
    """Of the cell vectors, for the shortest period in that direction."""
    shares = np.zeros(3)
    shares[periodic] = direction @ np.linalg.pinv(vectors[periodic])
    for most in range(1, _MOST_CELLS + 1) if shares.any() else ():
        multiples: Integers = np.rint(most * shares / np.abs(shares).max()).astype(np.int64)
        if lengths(unit(multiples @ vectors) - unit(direction)) < _PARALLEL:
            return multiples
    return None


def _along_line(line: ArrayLike, vectors: Array, periodic: Mask) -> tuple[Array, Mask, int]:
    """A cell of the same lattice with an edge along the line, and the number of that edge."""
    axis = AXES.index(line) if isinstance(line, str) and line in AXES else None
    if axis is None and np.ndim(line) == 0:
        raise InputError(f"Illegal value {line!r} for line. Give x, y, z or a direction.")
    direction = vector_of(line, "line") if axis is None else np.eye(3)[axis]
    multiples = _multiples_along(direction, vectors, periodic) if periodic.any() else None
    if multiples is None and axis is not None and periodic[axis]:
        multiples = np.eye(3, dtype=np.int64)[axis]
    if multiples is None:
        raise InputError(
            f"The cell is not periodic along {line!r}, the direction of the line. Check pbc, or "
            "give a direction in which the cell repeats."
        )
    while np.count_nonzero(multiples) > 1:  # Euclid's algorithm, on the cell vectors too
        small, large = sorted(np.flatnonzero(multiples), key=lambda n: abs(multiples[n]))[:2]
        times = multiples[large] // multiples[small]
        multiples[large] -= times * multiples[small]
        vectors[small] += times * vectors[large]
    edge = int(np.flatnonzero(multiples)[0])
    vectors[edge] *= multiples[edge]
    cosines = unit(vectors[periodic]) @ unit(vectors[edge])
    if np.count_nonzero(np.abs(cosines) > _ROUND_OFF) == 1:
        return vectors, periodic, edge
    # Only the first edge of a tilted box lies along an axis.
    return np.roll(vectors, -edge, axis=0), np.roll(periodic, -edge), 0


def _reduced(vectors: Array, periodic: Mask, line: int | None) -> Array:
    """The same lattice with short vectors, each in its old place. The line's stays."""
    while True:
        before = lengths(vectors).sum()
        for edge in np.flatnonzero(periodic & (np.arange(3) != line)):
            others = vectors[periodic & (np.arange(3) != edge)]
            if len(others) == 0:
                continue
            steps = np.array(list(product((-1, 0, 1), repeat=len(others))))
            rounded = np.rint(vectors[edge] @ np.linalg.pinv(others))
            singles = np.diag(np.rint(others @ vectors[edge] / lengths(others) ** 2))
            choices = vectors[edge] - np.concatenate([rounded + steps, singles]) @ others
            best = choices[np.argmin(lengths(choices))]
            if lengths(best) < (1 - 1e-9) * lengths(vectors[edge]):
                vectors[edge] = best
        if lengths(vectors).sum() == before:
            return vectors


def _completed(vectors: Array, periodic: Mask, line: int | None, dimension: int) -> Array:
    """Right-handed, with unit vectors normal to all others where it is not periodic."""
    settled = periodic.copy()
    settled[2] |= dimension == 2
    for edge in np.flatnonzero(~settled):
        known = vectors[settled]
        away = np.eye(3) - np.linalg.pinv(known) @ known if len(known) else np.eye(3)
        # The user's own direction keeps a cylinder's crystal square to the box.
        own = vectors[edge] @ away
        is_of_use = lengths(own) > _PARALLEL * lengths(vectors[edge])
        vectors[edge] = unit(own if is_of_use else away[np.argmax(lengths(away))])
        settled[edge] = True
    if np.linalg.det(vectors) < 0:
        free = [edge for edge in range(3) if edge != line]
        vectors[min(free, key=lambda edge: (periodic[edge], vectors[edge, edge] > 0))] *= -1
    return vectors


def _axes_of(vectors: Array) -> Array:
    """The first edge lies along x, and the second in the xy plane."""
    x, z = unit(vectors[0]), unit(np.cross(vectors[0], vectors[1]))
    axes: Array = np.array([x, np.cross(z, x), z])
    return np.eye(3) if np.abs(axes - np.eye(3)).max() < _ROUND_OFF else axes


def _is_sheet(positions: Array, edges: Array, periodic: Mask) -> bool:
    """One plane of atoms in a thin periodic cell is a crystal in space."""
    normals = np.array(np.linalg.inv(edges).T, dtype=float)
    is_flat = np.ptp(positions @ unit(normals).T, axis=0) < _FLAT
    return bool((is_flat & (~periodic | (lengths(normals) < 1 / _VACUUM))).any())


def _seam(fractions: Array) -> float:
    """The middle of a wide gap, since LAMMPS can miscount the pairs of atoms on a face."""
    low = fractions.min()
    ends = np.append(np.sort((fractions - low) % 1.0), 1.0)[::-1]
    gaps = -np.diff(ends)
    first = np.argmax(gaps > 0.5 * gaps.max())
    return float(low + ends[first] - 0.5 * gaps[first] - 1.0)


def _enclosed(positions: Array, edges: Array, periodic: Mask) -> tuple[Array, Array, Array]:
    """The origin, the edges, and the atoms within them."""
    fractions = positions @ np.linalg.inv(edges)
    low, sizes = fractions.min(axis=0) - _MARGIN, np.ptp(fractions, axis=0) + 2 * _MARGIN
    for edge in np.flatnonzero(periodic):
        low[edge], sizes[edge] = _seam(fractions[:, edge]), 1.0
    wrapped = positions - (np.floor(fractions - low) * periodic) @ edges
    return low @ edges, sizes[:, None] * edges, wrapped
