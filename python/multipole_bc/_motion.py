"""The rigid motion that takes the plugin's values from the axes of LAMMPS to the user's axes.

The plugin states the type of each value that depends on the axes, so this module knows no key.
docs/formats.md, "Types of values", defines the types.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from multipole_bc._arrays import Array, across, constants_of, rotated, stiffness_of, unit
from multipole_bc._box import AXES
from multipole_bc._installation import other_release
from multipole_bc.results import Frame

# This maps the name of a type to the paths of the keys that have it, such as "hop.saddle.dipole".
ValueTypes = Mapping[str, Sequence[str]]

# An edge lies along an axis if their cosine is within this round-off of one.
_ALONG_AXIS = 1e-12


def converted(tree: Any, types: ValueTypes, convert: Callable[[str, Any], Any]) -> Any:
    """Copy a tree of dictionaries and lists, with `convert(type, value)` for each typed value."""
    type_at = {path: kind for kind, paths in types.items() for path in paths}

    def copy(node: Any, keys: tuple[str, ...]) -> Any:
        if isinstance(node, dict):
            return {key: copy(member, (*keys, str(key))) for key, member in node.items()}
        kind = type_at.get(".".join(keys))
        if kind is not None and _is_one_value(kind, node):
            return convert(kind, node)
        # The items of a list share the list's path.
        return [copy(item, keys) for item in node] if isinstance(node, list) else node

    return copy(tree, ())


def _is_one_value(kind: str, node: Any) -> bool:
    """Tell one value of this type from a list of such values, and from a null."""
    if not isinstance(node, list):
        return node is not None
    shape = np.array(node, dtype=object).shape
    if kind == "tensor":
        return len(shape) > 1 and set(shape) == {3}
    if kind == "voigt_matrix":
        return shape == (6, 6)
    return shape == (3,) and all(isinstance(number, float) for number in node)


@dataclass(frozen=True)
class Motion:
    """A motion takes the point x to `rotation @ x + shift`."""

    rotation: Array
    shift: Array
    edges: Array  # The rows are the edges of the box, before the motion.
    period: Array | None  # This is the period of a line defect, before the motion.

    def points(self, points: Array) -> Array:
        moved: Array = points @ self.rotation.T + self.shift
        return moved

    def frame(self, frame: Frame) -> Frame:
        return replace(
            frame,
            positions=self.points(frame.positions),
            displacements=frame.displacements @ self.rotation.T,
            origin=self.points(frame.origin),
            cell=frame.cell @ self.rotation.T,
        )

    def value(self, kind: str, value: Any) -> Any:
        """Move one value of this type. The ID of an atom stays as it is."""
        if kind == "atom":
            return value
        if kind == "axis":
            return self._axis(value)
        if kind == "position":
            return self.points(np.array(value)).tolist()
        if kind == "position_across_line":
            point = self.points(np.array(value))
            if self.period is not None:
                point = across(point, self.rotation @ self.period)
            return point.tolist()
        if kind in ("vector", "tensor"):
            return rotated(np.array(value), self.rotation).tolist()
        if kind == "voigt_matrix":
            return constants_of(rotated(stiffness_of(np.array(value)), self.rotation)).tolist()
        raise other_release(f"it gives a value of the unknown type {kind}")

    def _axis(self, edge: str) -> str | list[float]:
        """Name the user's axis along this edge of the box, or else give the edge's direction."""
        direction = unit(self.rotation @ self.edges[AXES.index(edge)])
        axis = int(np.argmax(np.abs(direction)))
        return AXES[axis] if abs(direction[axis]) > 1 - _ALONG_AXIS else direction.tolist()
