"""Turns any cell of ASE into a box that LAMMPS takes.

The atoms are rotated but never mirrored, since that would change the hand of a screw or a crystal.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc._arrays import Array, Integers, Mask, lengths, unit
from multipole_bc._checks import illegal_value, vector_of
from multipole_bc.errors import InputError

AXES = ("x", "y", "z")
_ROUND_OFF = 1e-13  # A rotation leaves this relative error in a cell vector.
_PARALLEL = 1e-5  # A direction that is given to six digits is off by less than this, in radians.
_MOST_CELLS = 8  # The period of a line spans at most so many cells along one cell vector.
_FLAT = 2e-3  # A file with three decimals leaves atoms less than so many Å off their plane.
_VACUUM = 7.0  # A gap of so many Å is vacuum, since the layers of a crystal lie closer.
_MARGIN = 1.0  # Where the box is not periodic, it reaches so many Å beyond the atoms.


@dataclass(frozen=True)
class Box:
    """The box for LAMMPS. A user's point x is at `rotation @ (x - offset)` in the box's axes."""

    rotation: Array
    offset: Array
    origin: Array
    edges: Array  # The rows are the edges of the box.
    periodic: Mask
    line: int | None  # A line defect runs along the edge of this number.
    positions: Array  # These are the positions of the atoms, wrapped into the box.

    def place(self, points: Array) -> Array:
        """Take points from the user's axes into the axes of the box."""
        placed: Array = (points - self.offset) @ self.rotation.T
        return placed

    @classmethod
    def around(
        cls, positions: Array, cell: Array, periodic: Mask, line: ArrayLike | None, dimension: int
    ) -> Box:
        """Make the box for these atoms. `line` and `dimension` are the user's keywords."""
        check_cell(positions, cell, periodic)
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
            raise InputError(
                "The atoms lie in one plane. For a plane crystal give dimension=2.",
                code="atoms_in_plane",
            )
        origin, edges, placed = _enclosed(placed, edges, periodic)
        return cls(rotation, offset, origin, edges, periodic, edge, placed)


def check_cell(positions: Array, cell: Array, periodic: Mask) -> None:
    if len(positions) == 0:
        raise InputError(
            "There are no atoms. Give the crystal with the defect in it.", code="no_atoms"
        )
    if not (np.isfinite(positions).all() and np.isfinite(cell).all()):
        raise InputError(
            "A position or a cell vector is not finite. Check the atoms.", code="atoms_not_finite"
        )
    if periodic.any() and np.linalg.svd(unit(cell[periodic]), compute_uv=False)[-1] < 1e-9:
        raise InputError(
            "The periodic cell vectors lie in one plane or line. Check cell and pbc.",
            code="cell_degenerate",
        )


def _in_plane(positions: Array, vectors: Array, periodic: Mask) -> tuple[Array, Mask, Array]:
    """Return the cell vectors, their periodicity and the offset of a plane crystal.

    The third vector becomes the plane's normal, even if the cell repeats along it.
    """
    spread = positions - positions.mean(axis=0)
    normal = np.linalg.eigh(spread.T @ spread)[1][:, 0]
    if np.abs(spread @ normal).max() > _FLAT:
        raise InputError(
            "The atoms do not lie in one plane. Flatten them, or leave out dimension.",
            code="atoms_not_in_plane",
        )
    rises = np.abs(vectors @ normal) / np.maximum(lengths(vectors), _FLAT)
    order = np.roll(np.arange(3), 2 - int(np.argmax(rises)) if rises.max() > _FLAT else 0)
    vectors, periodic = vectors[order], (periodic & (rises < _FLAT))[order]
    periodic[2] = False
    if periodic.any():  # The cell gives the normal more exactly than a fit to the atoms.
        normal = unit(normal - normal @ np.linalg.pinv(vectors[periodic]) @ vectors[periodic])
    vectors[2] = normal if np.cross(vectors[0], vectors[1]) @ normal >= 0 else -normal
    return vectors, periodic, (positions[0] @ normal) * normal


def _multiples_along(direction: Array, vectors: Array, periodic: Mask) -> Integers | None:
    """Return the multiples of the cell vectors that make the shortest period in the direction."""
    shares = np.zeros(3)
    shares[periodic] = direction @ np.linalg.pinv(vectors[periodic])
    for most in range(1, _MOST_CELLS + 1) if shares.any() else ():
        multiples: Integers = np.rint(most * shares / np.abs(shares).max()).astype(np.int64)
        if lengths(unit(multiples @ vectors) - unit(direction)) < _PARALLEL:
            return multiples
    return None


def _along_line(line: ArrayLike, vectors: Array, periodic: Mask) -> tuple[Array, Mask, int]:
    """Return a cell of the same lattice with an edge along the line, and that edge's number."""
    axis = AXES.index(line) if isinstance(line, str) and line in AXES else None
    if axis is None and np.ndim(line) == 0:
        raise illegal_value(line, "line", "x, y, z or a direction")
    direction = vector_of(line, "line") if axis is None else np.eye(3)[axis]
    multiples = _multiples_along(direction, vectors, periodic) if periodic.any() else None
    if multiples is None and axis is not None and periodic[axis]:
        multiples = np.eye(3, dtype=np.int64)[axis]
    if multiples is None:
        raise InputError(
            f"The cell is not periodic along {line!r}, the direction of the line. Check pbc, or "
            "give a direction in which the cell repeats.",
            code="line_not_periodic",
            values={"axis": direction.tolist() if axis is None else AXES[axis]},
        )
    # Euclid's algorithm leaves one multiple, and the cell vectors follow each of its steps.
    while np.count_nonzero(multiples) > 1:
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
    """Shorten the cell vectors within their lattice. Their order and the line's vector stay."""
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
    """Make the cell right-handed. Each edge that is not periodic becomes a unit normal."""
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
    """Return the rotation that puts the first edge along x, and the second in the xy plane."""
    x, z = unit(vectors[0]), unit(np.cross(vectors[0], vectors[1]))
    axes: Array = np.array([x, np.cross(z, x), z])
    return np.eye(3) if np.abs(axes - np.eye(3)).max() < _ROUND_OFF else axes


def _is_sheet(positions: Array, edges: Array, periodic: Mask) -> bool:
    """Tell whether the atoms form one plane with vacuum on both sides.

    One plane of atoms in a thin periodic cell is no sheet, but a crystal in three dimensions.
    """
    normals = np.array(np.linalg.inv(edges).T, dtype=float)
    is_flat = np.ptp(positions @ unit(normals).T, axis=0) < _FLAT
    return bool((is_flat & (~periodic | (lengths(normals) < 1 / _VACUUM))).any())


def _place_of_face(fractions: Array) -> float:
    """Return where a periodic face of the box should lie, as a fraction of the edge.

    The face goes into a wide gap, because LAMMPS can miscount the pairs of atoms on a face.
    """
    low = fractions.min()
    ends = np.append(np.sort((fractions - low) % 1.0), 1.0)[::-1]
    gaps = -np.diff(ends)
    first = np.argmax(gaps > 0.5 * gaps.max())
    return float(low + ends[first] - 0.5 * gaps[first] - 1.0)


def _enclosed(positions: Array, edges: Array, periodic: Mask) -> tuple[Array, Array, Array]:
    """Return the origin and the edges of a box that holds all atoms, and the wrapped atoms."""
    fractions = positions @ np.linalg.inv(edges)
    low, sizes = fractions.min(axis=0) - _MARGIN, np.ptp(fractions, axis=0) + 2 * _MARGIN
    for edge in np.flatnonzero(periodic):
        low[edge], sizes[edge] = _place_of_face(fractions[:, edge]), 1.0
    wrapped = positions - (np.floor(fractions - low) * periodic) @ edges
    return low @ edges, sizes[:, None] * edges, wrapped
