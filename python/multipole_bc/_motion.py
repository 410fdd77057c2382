"""The rigid motion from the box's axes back to the user's, for all that the plugin gives."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from multipole_bc._arrays import Array, across, constants_of, stiffness_of, turned
from multipole_bc._document import Document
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
_SIX_AS_MATRIX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])


@dataclass(frozen=True)
class Motion:
    """Takes a point x to `rotation @ x + shift`."""

    rotation: Array
    shift: Array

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
        line = moved.get("line", {})
        for key in line.keys() & _PLACES:  # these have no part along the line
            line[key] = across(np.array(line[key]), np.array(line["period"])).tolist()
        return moved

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
        """Its vectors and strains are turned. A place may be a periodic image of the user's."""
        if np.array_equal(self.rotation, np.eye(3)):
            return text
        return _SIX.sub(self._strain, _VECTOR.sub(self._vector, text))

    def _vector(self, match: re.Match[str]) -> str:
        vector = self.rotation @ np.array(match.groups(), dtype=float)
        noise = 1e-5 * np.linalg.norm(vector)  # of the six digits that were printed
        return vector_text(np.where(np.abs(vector) < noise, 0.0, vector))

    def _strain(self, match: re.Match[str]) -> str:
        strain = turned(np.array(match.groups(), dtype=float)[_SIX_AS_MATRIX], self.rotation)
        return " ".join(f"{strain[_SIX_AS_MATRIX == n][0]:.7f}" for n in range(6))
