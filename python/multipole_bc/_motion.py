"""The rigid motion from the box's axes back to the user's, for all that the plugin gives."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from multipole_bc._arrays import (
    Array,
    across,
    constants_of,
    periods_before,
    stiffness_of,
    turned,
    unit,
)
from multipole_bc._box import AXES
from multipole_bc._document import Document, points_of
from multipole_bc._tables import vector_text
from multipole_bc.results import Frame

# The keys of the YAML file whose values depend on the axes, at any depth.
_PLACES = {"position", "center", "start", "saddle", "end"}
_TENSORS = {
    "burgers",
    "dipole",
    "dipole_prelog",
    "jump_vector",
    "period",
    "relaxation_volume_tensor",
    "second_moment",
    "stress",
    "third_moment",
}
_NUMBER = r"(-?\d[\d.]*(?:e[-+]\d+)?)"
_VECTOR = re.compile(rf"\({_NUMBER}, {_NUMBER}, {_NUMBER}\)")
_SIX = re.compile(r"(?<=xx yy zz xy xz yz = )" + " ".join([_NUMBER] * 6))
_EDGE = re.compile(r"(?<=along )[xyz]\b|(?<=keyword line )[xyz]\b|(?<=its )[xyz](?= edge)")
_SIX_AS_MATRIX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])


@dataclass(frozen=True)
class Motion:
    """Takes a point x to `rotation @ x + shift`."""

    rotation: Array
    shift: Array
    edges: Array  # of the box, as rows in its own axes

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

    def document(self, document: Document) -> Document:
        moved: Document = self._node(document, "")
        if "line" in moved:
            self._settle_along_line(moved)
        return moved

    def _settle_along_line(self, document: Document) -> None:
        """Points go into the period that the dump has, which begins at the box's zero."""
        line = document["line"]
        period = np.array(line["period"])
        name = self._name_of(AXES.index(line["axis"]))
        line["axis"] = name if name in AXES else None
        for key in line.keys() & _PLACES:  # these have no part along the line
            line[key] = across(np.array(line[key]), period).tolist()
        points = points_of(document)
        for node, key in [(document["settings"], "center"), *((one, "position") for one in points)]:
            node[key] = (node[key] - periods_before(node[key] - self.shift, period, 1e-9)).tolist()

    def _name_of(self, edge: int) -> str:
        """The user's axis along it, or else its direction."""
        direction = unit(self.rotation @ self.edges[edge])
        axis = int(np.argmax(np.abs(direction)))
        return AXES[axis] if abs(direction[axis]) > 1 - 1e-12 else vector_text(direction)

    def _node(self, node: Any, key: str) -> Any:
        if isinstance(node, dict):
            return {name: self._node(value, name) for name, value in node.items()}
        if not isinstance(node, list):
            return node
        if key in _PLACES:
            return self.points(np.array(node)).tolist()
        if key in _TENSORS:
            return turned(np.array(node), self.rotation).tolist()
        if key == "vectors":
            return (np.array(node) @ self.rotation.T).tolist()
        if key == "elastic_constants":
            return constants_of(turned(stiffness_of(np.array(node)), self.rotation)).tolist()
        return [self._node(item, key) for item in node]

    def message(self, text: str) -> str:
        """Its vectors, strains and axes are turned. A place may be another periodic image."""
        if not np.array_equal(self.rotation, np.eye(3)):
            text = _SIX.sub(self._strain, _VECTOR.sub(self._vector, text))
        return _EDGE.sub(lambda edge: self._name_of(AXES.index(edge[0])), text)

    def _vector(self, match: re.Match[str]) -> str:
        vector = self.rotation @ np.array(match.groups(), dtype=float)
        noise = 1e-5 * np.linalg.norm(vector)  # of the six digits that were printed
        return vector_text(np.where(np.abs(vector) < noise, 0.0, vector))

    def _strain(self, match: re.Match[str]) -> str:
        strain = turned(np.array(match.groups(), dtype=float)[_SIX_AS_MATRIX], self.rotation)
        return " ".join(f"{strain[_SIX_AS_MATRIX == n][0]:.7f}" for n in range(6))
