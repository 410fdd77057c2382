"""Computes what the pictures show of a solved crystal: a cut, and the decay of its field."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from itertools import combinations, product
from typing import Any

import numpy as np

from multipole_bc import _core
from multipole_bc._arrays import (
    Array,
    Mask,
    across,
    lengths,
    nearest_period,
    normal_to,
    periods_before,
    stiffness_of,
    unit,
)
from multipole_bc._report import continuum
from multipole_bc.results import Defect, Frame, State

_KDTree: Any = import_module("scipy.spatial").cKDTree  # SciPy ships no type annotations.
_MOST_POINTS = 2500  # The plot of the decay shows at most so many atoms.
# A cut holds the atoms within so many bond lengths of its plane. That is less than half the
# distance between two close-packed planes.
_HALF_SLAB = 0.3
# Two rows of atoms are neighbours up to this multiple of the usual distance of nearest rows.
_NEIGHBOUR = 1.2


def _signed(directions: Array) -> Array:
    """Flip each direction so that its largest component is positive."""
    largest = np.argmax(np.abs(directions).round(6), axis=-1)[..., None]
    return np.array(directions * np.sign(np.take_along_axis(directions, largest, axis=-1)))


@dataclass(frozen=True)
class Cut:
    """A cut is a plane of atoms. The rows of `axes` point right, up and out of the picture."""

    axes: Array
    atoms: Mask
    places: Array  # These are the two coordinates of each of those atoms in the picture.


@dataclass(frozen=True)
class Decay:
    """For each atom, this holds the sizes of the solved field, the far field and the rest."""

    distances: Array
    solved: Array
    far: Array
    rest: Array
    power: int  # The far field falls as the distance to the minus this power.


@dataclass(frozen=True)
class Field:
    """The frame shows `state`, which is the defect itself or the saddle of its hop."""

    defect: Defect
    state: State
    frame: Frame

    @property
    def burgers(self) -> Array | None:
        line = self.defect.line
        return None if line is None or line.position is None else line.burgers

    @cached_property
    def axis(self) -> Array | None:
        """Return the direction of a line, or the normal of a plane crystal."""
        vectors, line = self.defect.host.vectors, self.defect.line
        if len(vectors) == 2:
            return _signed(unit(np.array(np.cross(vectors[0], vectors[1]), dtype=float)))
        return None if line is None else unit(line.period)

    @cached_property
    def bond(self) -> float:
        host = self.defect.host
        cells = np.array(list(product((-1, 0, 1), repeat=len(host.vectors)))) @ host.vectors
        sites = np.array([site.position for site in host.basis]) - host.basis[0].position
        sites -= nearest_period(sites, host.vectors)
        distances = lengths(sites[:, None] + cells)
        return float(distances[distances > 1e-6 * distances.max()].min())

    def from_centre(self, points: Array) -> Array:
        line = self.defect.line
        centre = self.state.center if line is None or line.position is None else line.position
        offsets = points - centre
        periods = self.frame.cell[self.frame.periodic]
        if len(periods) > 1:  # This is a deck's own dump of its periodic cell.
            offsets -= nearest_period(offsets, periods)
        return offsets if self.axis is None else across(offsets, self.axis)

    @cached_property
    def offsets(self) -> Array:
        return self.from_centre(self.frame.positions)

    @cached_property
    def points(self) -> Array:
        """Return the defect's points, measured from its centre. The vacant sites come first."""
        points = (*self.state.vacant_sites, *self.state.extra_atoms, *self.state.substitutions)
        return self.from_centre(np.array([point.position for point in points]).reshape(-1, 3))

    @cached_property
    def is_extra(self) -> Mask:
        extras = self.points[len(self.state.vacant_sites) :][: len(self.state.extra_atoms)]
        mask = np.zeros(len(self.offsets), dtype=bool)
        if len(extras):
            mask[_KDTree(self.offsets).query(extras)[1]] = True
        return mask

    @cached_property
    def moves(self) -> Array:
        """Return the displacements. An extra atom has no site of its own, and gets zero."""
        return np.where(self.is_extra[:, None], 0.0, self.frame.displacements)

    @cached_property
    def free_radius(self) -> float:
        return float(lengths(self.offsets[~self.frame.clamped]).max(initial=0.0))

    def excess_energies(self) -> Array | None:
        """Return each energy above the median of its type, or for a solute above the host's."""
        frame = self.frame
        if frame.energies is None:
            return None
        usual = np.full(len(frame.types), self.defect.host.energy_per_atom)
        for kind in {site.type for site in self.defect.host.basis} & set(frame.types.tolist()):
            usual[frame.types == kind] = np.median(frame.energies[frame.types == kind])
        return np.array(frame.energies - usual)

    def _slab(self, normal: Array) -> Mask:
        heights = np.abs(self.offsets @ normal)
        return heights < max(_HALF_SLAB * self.bond, 1.1 * heights.min())

    def _best_view(self) -> tuple[Array, Array]:
        """Choose the plane that shows most of the defect. Return a row in it, and its normal."""
        steps = np.array(list(product((-1, 0, 1), repeat=3)))[14:] @ self.defect.host.vectors
        normals = unit(np.array([np.cross(a, b) for a, b in combinations(steps, 2)]))
        normals = _signed(normals)
        normals = normals[np.unique(normals.round(4) + 0.0, axis=0, return_index=True)[1]]
        scores = np.array([lengths(across(self.moves[self._slab(n)], n)).sum() for n in normals])
        if len(self.points):
            scores *= 1 + (np.abs(self.points @ normals.T) < 0.1 * self.bond).mean(axis=0)
        normal = normals[np.argmax(scores >= 0.999 * scores.max())]
        rows = steps[np.abs(unit(steps) @ normal) < 1e-6]
        is_axis = np.abs(unit(rows)).max(axis=1) > 1 - 1e-6
        return _signed(unit(rows[np.argmin(np.where(is_axis, 0.0, lengths(rows)))])), normal

    def cut(self) -> Cut:
        axis = self.axis
        right, normal = self._best_view() if axis is None else (normal_to(axis), axis)
        if (
            self.burgers is not None
            and lengths(edge := across(self.burgers, normal)) > 0.1 * self.bond
        ):
            right = _signed(unit(edge))
        axes = np.array([right, np.cross(normal, right), normal])
        atoms = self._slab(normal)
        return Cut(axes, atoms, self.offsets[atoms] @ axes[:2].T)

    def slips(self, cut: Cut, burgers: Array) -> tuple[Array, Array]:
        """Return the middles and the arrows of a differential displacement map.

        At a slip of b / 2, an arrow reaches from one row of atoms to its neighbour.
        """
        tree = _KDTree(cut.places)
        distances = tree.query(cut.places[:: len(cut.places) // 200 + 1], k=24)[0]
        nearest = np.median(np.where(distances > 0.2 * self.bond, distances, np.inf).min(axis=1))
        reach = max(_NEIGHBOUR * nearest, self.bond)
        first, second = tree.query_pairs(reach, output_type="ndarray").T
        u = self.frame.displacements[cut.atoms]
        shares = (u[second] - u[first]) @ burgers / (burgers @ burgers)
        arrows = 2 * (shares - np.rint(shares))[:, None] * (cut.places[second] - cut.places[first])
        return 0.5 * (cut.places[first] + cut.places[second]), arrows

    def _gradients(self, atoms: Any) -> tuple[Array, Mask]:
        """Return displacement gradients, and a mask of the atoms that have one.

        A gradient comes from the atom's neighbours along the lattice vectors, so the jump of one
        Burgers vector does not show in it. An atom that lacks such a neighbour has no gradient.
        """
        frame, vectors = self.frame, self.defect.host.vectors
        assert self.defect.line is not None
        period = self.defect.line.period

        wrapped = frame.positions - periods_before(frame.positions, period)
        cloud = np.concatenate([wrapped + n * period for n in (-1, 0, 1)])
        aims = frame.positions[atoms][:, None, None] + np.array([vectors, -vectors])
        aims -= periods_before(aims, period)
        misses = cloud[_KDTree(cloud).query(aims)[1]] - aims
        is_whole = lengths(misses).max(axis=(1, 2)) < 0.3 * self.bond
        moves = 0.5 * (misses[is_whole, 0] - misses[is_whole, 1])
        return (np.linalg.pinv(vectors + moves) @ moves).swapaxes(1, 2), is_whole

    def decay(self) -> Decay:
        frame, dipole = self.frame, self.state.dipole
        sites = self.from_centre(frame.positions - frame.displacements)
        points = sites if self.burgers is None else self.offsets
        distances = lengths(points)
        # The choice of atoms is random but repeatable, with as many in each octave of the distance.
        weights = np.maximum(distances, self.bond) ** (3 if self.axis is None else 2)
        order = np.argsort(weights * np.random.default_rng(0).exponential(size=len(points)))
        atoms = order[((distances > 0.5 * self.bond) & ~self.is_extra)[order]][:_MOST_POINTS]

        stiffness = stiffness_of(self.defect.host.elastic_constants) * _core.to_energy(self.defect)
        solved, power = frame.displacements[atoms], 1
        if self.axis is None:
            far, power = _core.dipole_displacement(self.defect, dipole, points[atoms]), 2
        elif self.burgers is None:
            far = continuum.row_displacement(stiffness, dipole, self.axis, points[atoms])
        else:
            gradients, is_whole = self._gradients(atoms)
            atoms, solved = atoms[is_whole], gradients.reshape(-1, 9)
            far = continuum.dislocation_gradient(stiffness, self.burgers, self.axis, points[atoms])
            far = far.reshape(-1, 9)
        return Decay(distances[atoms], lengths(solved), lengths(far), lengths(solved - far), power)
