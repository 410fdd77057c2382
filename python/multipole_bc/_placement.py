"""Puts what the plugin gives where the user has the defect.

LAMMPS may hold any periodic image of the defect. This module chooses the user's image, and so
finds the shift of the motion back to the user's axes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from multipole_bc._arrays import Array, lengths, nearest_period, periods_before
from multipole_bc._document import Document, points_of
from multipole_bc._installation import other_release
from multipole_bc._motion import Motion, converted
from multipole_bc._sample import Sample

# A vacancy within this share of a cell vector from a face of the cell belongs to the side where
# the atoms begin.
_ON_FACE = 1e-3
# A point within this share of a period from the end of a line's period belongs to the next one.
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Placement:
    """`center` is the keyword of that name, in the user's axes."""

    sample: Sample
    center: Array | None

    def of_result(self, document: Document) -> Motion:
        """Return the motion that takes the result to the user's own image of the defect."""
        motion, box, atoms = self._unshifted(), self.sample.box, self.sample.atoms
        if "line" in document:  # A relaxed host may have a slightly different period.
            motion = replace(motion, period=np.array(document["line"]["period"]))
        if not box.periodic.any():
            return motion
        # A search may have left the user's state, whose atoms alone show the image.
        starts = [state for state in document.get("states", ()) if state["is_start"]]
        own = starts[0] if starts else {**document, "center": document["settings"]["center"]}
        defect = own["defect"]
        added = [point["position"] for point in defect["extra_atoms"] + defect["substitutions"]]
        movers = [atom["start"] for atom in document.get("hop", {}).get("moving_atoms", [])]
        if movers or (added and self.center is None):
            shift = self._shift_onto_atom(motion.points(np.array([*movers, *added][0])))
        else:
            shift = self._shift_of(motion.points(np.array(own["center"])))
        if box.line is not None:  # The dump's period begins where the user's atoms begin.
            period = box.edges[box.line] @ box.rotation
            first = ((atoms.positions - shift) @ period).min() / (period @ period)
            shift = shift + np.floor(first + 0.5) * period
        return replace(motion, shift=motion.shift + shift)

    def of_point(self, point: Array | None) -> Motion:
        """Return the motion for a message that comes without a result, and names this point."""
        motion, box = self._unshifted(), self.sample.box
        if point is None or not box.periodic.any():
            return motion
        shift = self._shift_of(motion.points(point))
        if box.line is not None:  # All images along a line are as good as each other.
            shift = shift - nearest_period(shift, box.edges[[box.line]] @ box.rotation)
        return replace(motion, shift=motion.shift + shift)

    def _unshifted(self) -> Motion:
        box = self.sample.box
        period = None if box.line is None else box.edges[box.line]
        return Motion(box.rotation.T, box.offset, box.edges, period)

    @property
    def _periods(self) -> Array:
        box = self.sample.box
        return np.array(box.edges[box.periodic] @ box.rotation)

    def _shift_onto_atom(self, point: Array) -> Array:
        """Return the whole periods that take the point nearest to one of the user's atoms."""
        offsets = self.sample.atoms.positions - point
        shifts = nearest_period(offsets, self._periods)
        return np.array(shifts[np.argmin(lengths(offsets - shifts))])

    def _shift_of(self, point: Array) -> Array:
        """Return the whole periods that take the point to `center`, or else among the atoms."""
        if self.center is not None:
            return nearest_period(self.center - point, self._periods)
        atoms = self.sample.atoms
        cell = np.array(atoms.cell)[self.sample.periodic]
        fractions = (atoms.positions - point) @ np.linalg.pinv(cell)
        if (np.ptp(fractions, axis=0) > 1).any():  # The atoms do not lie within one cell.
            return nearest_period(atoms.positions.mean(axis=0) - point, self._periods)
        return np.array(np.ceil(fractions.min(axis=0) - _ON_FACE) @ cell)


def moved_document(document: Document, motion: Motion) -> Document:
    """Return the plugin's YAML file in the user's axes.

    The key `value_types` is left out, because its axes and atom IDs are those of LAMMPS.
    """
    if "value_types" not in document:
        raise other_release("its result does not say which values depend on the axes")

    def move(kind: str, value: Any) -> Any:
        moved = motion.value(kind, value)
        # The file has null for an edge that lies along none of the user's axes.
        return None if kind == "axis" and not isinstance(moved, str) else moved

    result: Document = converted(document, document["value_types"], move)
    del result["value_types"]
    if "line" in result:
        _wrap_along_line(result, motion.shift)
    return result


def _wrap_along_line(document: Document, start: Array) -> None:
    """Take the centre and the defect's points into the dump's period, which begins at `start`."""

    def wrapped(point: list[float]) -> Any:
        period = np.array(document["line"]["period"])
        return (point - periods_before(point - start, period, _ROUND_OFF)).tolist()

    document["settings"]["center"] = wrapped(document["settings"]["center"])
    states = document.get("states", [])
    for state in states:
        state["center"] = wrapped(state["center"])
    for point in (point for one in (document, *states) for point in points_of(one)):
        point["position"] = wrapped(point["position"])
