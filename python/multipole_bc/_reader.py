"""Builds the objects of a result from its YAML document and its frames."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from multipole_bc._document import KINDS_OF_POINTS, Document
from multipole_bc._nodes import Node
from multipole_bc._potential import UNKNOWN, checked_elements
from multipole_bc._stored_diagnostics import diagnostics_of, tolerance_of, warnings_of
from multipole_bc.errors import InputError
from multipole_bc.results import (
    Defect,
    EnergyPath,
    EntropyErrorParts,
    ErrorParts,
    Frame,
    FreeEnergy,
    Hop,
    Host,
    HostFreeEnergy,
    Line,
    Minimum,
    MovingAtom,
    Partner,
    Point,
    Stage,
    State,
    Step,
    Thermal,
    Units,
)

_Numbers = TypeVar("_Numbers", EntropyErrorParts, FreeEnergy, HostFreeEnergy, Thermal)

# A file has these numbers only if a keyword has asked for them.
_NUMBERS_OF_STATE = (
    "entropy entropy_error entropy_at_zero_pressure entropy_at_zero_pressure_error "
    "zero_point_energy zero_point_energy_error zero_point_energy_at_zero_pressure "
    "imaginary_frequency polarizability_error"
).split()
_NUMBERS_OF_JUMP = [
    f"{direction}attempt_frequency{ensemble}{error}"
    for direction in ("", "reverse_")
    for ensemble in ("", "_at_zero_pressure")
    for error in ("", "_error")
]


def result_of(document: Document, frames: Sequence[Frame], name: str) -> Defect | Hop:
    """Build a `Hop` if the document has one, and else a `Defect`. Errors call the file `name`."""
    reader = _Reader(Node(document, name))
    for frame in frames:
        reader.element_of(int(frame.types.max()))
    if document.get("hop") is None:
        return reader.defect(frames)
    return reader.hop(frames)


def _optional_numbers(node: Node, keys: Sequence[str]) -> dict[str, Any]:
    return {key: node[key].optional(Node.number) for key in keys}


def _of_numbers(kind: type[_Numbers], node: Node) -> _Numbers:
    """Build a class whose fields are all numbers, from the keys of the same names."""
    return kind(*(node[one.name].number() for one in fields(kind)))


def _optional_rows(kind: type[_Numbers], node: Node) -> tuple[_Numbers, ...] | None:
    return None if node.value is None else tuple(_of_numbers(kind, row) for row in node)


class _Reader:
    """A reader builds each part of a result. Keys that the first release lacked are optional."""

    def __init__(self, root: Node) -> None:
        self.root = root
        self.elements = root["elements"].optional(self._elements)
        self.dimension = root["settings"]["dimension"].optional(Node.whole) or 3
        self.warnings = tuple(warning.message for warning in warnings_of(root))
        self.diagnostics = diagnostics_of(root)

    @staticmethod
    def _elements(node: Node) -> tuple[str, ...]:
        try:
            return checked_elements([name.text() for name in node])
        except InputError:
            raise node.error("is not a list of chemical symbols") from None

    def element_of(self, kind: int) -> str | None:
        if self.elements is None:
            return None
        if not 1 <= kind <= len(self.elements):
            raise InputError(
                f"elements has no name for atom type {kind}. Name every type.",
                code="type_has_no_element",
                values={"type": kind},
            )
        return None if self.elements[kind - 1] == UNKNOWN else self.elements[kind - 1]

    def points(self, node: Node) -> tuple[Point, ...]:
        pairs = ((item["type"].whole(), item["position"].array(3)) for item in node)
        return tuple(Point(kind, self.element_of(kind), position) for kind, position in pairs)

    def points_of_defect(self, node: Node) -> dict[str, Any]:
        return {key: self.points(node[key]) for key in KINDS_OF_POINTS}

    def minimum(self, node: Node, frame: Frame | None) -> Minimum:
        return Minimum(
            formation_energy=node["formation_energy"].number(),
            error=node["error"].number(),
            dipole=node["dipole"].array(3, 3),
            dipole_error=node["dipole_error"].number(),
            relaxation_volume=node["relaxation_volume"].number(),
            point_group=node["point_group"].text(),
            times_found=node["times_found"].whole(),
            is_start=node["is_start"].flag(),
            center=node["center"].array(3),
            **self.points_of_defect(node["defect"]),
            elements=self.elements,
            frame=frame,
        )

    def minima(self, frames: Sequence[Frame]) -> tuple[Minimum, ...]:
        """The plugin's dump has a frame for each state of a search. A deck's own dump has not."""
        nodes: list[Node] = self.root["states"].optional(list) or []
        fit = len(frames) == len(nodes) and all(frame.energies is not None for frame in frames)
        return tuple(self.minimum(one, frames[n] if fit else None) for n, one in enumerate(nodes))

    def state(self, node: Node, centre: Node) -> State:
        return State(
            formation_energy=node["formation_energy"].number(),
            error=node["error"].number(),
            dipole=node["dipole"].array(3, 3),
            dipole_error=node["dipole_error"].optional(Node.number),
            relaxation_volume=node["relaxation_volume"].number(),
            relaxation_volume_tensor=node["relaxation_volume_tensor"].array(3, 3),
            unstable_modes=node["unstable_modes"].optional(Node.whole),
            max_force=node["max_force"].number(),
            center=centre.array(3),
            **self.points_of_defect(node["defect"]),
            **_optional_numbers(node, _NUMBERS_OF_STATE),
            entropy_error_parts=node["entropy_error_parts"].optional(
                lambda parts: _of_numbers(EntropyErrorParts, parts)
            ),
            local_frequencies=node["local_frequencies"].optional(
                lambda items: np.array([item.number() for item in items])
            ),
            free_energies=_optional_rows(FreeEnergy, node["free_energies"]),
            polarizability=node["polarizability"].optional(lambda matrix: matrix.array(6, 6)),
        )

    def units(self) -> Units:
        names, is_line = self.root["units"], self.root["line"].value is not None
        energy, length = names["energy"].text(), names["length"].text()
        return Units(
            energy=energy,
            length=length,
            pressure=names["pressure"].text(),
            result_energy=names["result_energy"].optional(Node.text) or energy,
            volume=f"{length}^{self.dimension - is_line}",
            to_pressure=names["to_pressure"].optional(Node.number),
            boltzmann=names["boltzmann"].optional(Node.number),
            time=names["time"].optional(Node.text),
            frequency=names["frequency"].optional(Node.text),
        )

    def host(self) -> Host:
        lattice = self.root["lattice"]
        return Host(
            vectors=lattice["vectors"].array(self.dimension, 3),
            basis=self.points(lattice["basis"]),
            energy_per_atom=lattice["energy_per_atom"].number(),
            volume_per_atom=lattice["volume_per_atom"].number(),
            stress=lattice["stress"].array(3, 3),
            elastic_constants=self.root["elastic_constants"].array(6, 6),
        )

    @staticmethod
    def line(node: Node) -> Line:
        period, burgers = node["period"].array(3), node["burgers"].array(3)
        if not burgers.any():
            return Line(period, burgers, 0.0, None, None)
        position, dipole = node["position"].array(3), node["dipole_prelog"].array(3, 3)
        return Line(period, burgers, node["prelog"].number(), position, dipole)

    @staticmethod
    def stages(node: Node, radius: float) -> tuple[Stage, ...]:
        return tuple(
            Stage(
                order=item["order"].whole(),
                radius=radius if item["radius"].value is None else item["radius"].number(),
                formation_energy=item["formation_energy"].number(),
                error=item["error"].number(),
            )
            for item in node
        )

    @staticmethod
    def forecast(node: Node) -> tuple[tuple[float, float], ...]:
        return tuple((item["radius"].number(), item["error"].number()) for item in node)

    def defect(self, frames: Sequence[Frame]) -> Defect:
        root, settings, parts = self.root, self.root["settings"], self.root["error_parts"]
        # `ranks` is the last key that a result needs, so a file that was cut short lacks it.
        for count in (settings["free_atoms"], settings["ranks"]):
            count.whole()
        for kind, count in root["defect"]["atoms_added"].pairs():
            self.element_of(kind.whole())
            count.whole()
        radius, states = settings["radius"].number(), self.minima(frames)
        frame = (states and states[0].frame) or (frames[-1] if frames else None)
        return Defect(
            **vars(self.state(root, settings["center"])),
            complete=root["complete"].flag(),
            warnings=self.warnings,
            diagnostics=self.diagnostics,
            error_parts=ErrorParts(
                boundary=parts["boundary"].number(),
                anharmonic=parts["anharmonic"].number(),
                minimization=parts["minimization"].number(),
                lattice=parts["lattice"].number(),
                roughness=parts["roughness"].optional(Node.number) or 0.0,
            ),
            tolerance=tolerance_of(root),
            radius=radius,
            cell_formation_energy=root["cell_formation_energy"].optional(Node.number),
            second_moment=root["second_moment"].optional(lambda node: node.array(3, 3, 3)),
            third_moment=root["third_moment"].optional(lambda node: node.array(3, 3, 3, 3)),
            host=self.host(),
            line=root["line"].optional(self.line),
            history=self.stages(root["history"], radius),
            own_crystals=root["own_crystals"].optional(lambda n: self.stages(n, radius)) or (),
            error_forecast=root["error_forecast"].optional(self.forecast) or (),
            units=self.units(),
            elements=self.elements,
            frame=frame,
            states=states,
            host_entropy_by_strain=root["host_entropy_by_strain"].optional(lambda n: n.array(3, 3)),
            host_zero_point_energy=root["host_zero_point_energy"].optional(Node.number),
            host_free_energies=_optional_rows(HostFreeEnergy, root["host_free_energies"]),
            hessian_radius=root["hessian_radius"].optional(Node.number),
            _data=root.value,
        )

    def moving_atom(self, node: Node) -> MovingAtom:
        kind = node["type"].whole()
        start, saddle, end = (node[name].array(3) for name in ("start", "saddle", "end"))
        return MovingAtom(node["id"].whole() - 1, kind, self.element_of(kind), start, saddle, end)

    def partner(self, node: Node) -> Partner:
        kind = node["type"].whole()
        start, end, jump = (node[name].array(3) for name in ("start", "end", "jump_vector"))
        return Partner(node["kind"].text(), kind, self.element_of(kind), start, end, jump)

    @staticmethod
    def path(node: Node) -> EnergyPath:
        fraction, distance, energy = (
            np.array([point[name].number() for point in node])
            for name in ("fraction", "distance", "energy")
        )
        if len(energy) < 3:
            raise node.error("has too few points")
        return EnergyPath(fraction, distance, energy, tuple(point["kind"].text() for point in node))

    def jump(self, node: Node) -> dict[str, Any]:
        """Read the fields that a hop and a step share."""
        return {
            "path": self.path(node["path"]),
            "barrier": node["barrier"].number(),
            "error": node["error"].number(),
            "reverse_barrier": node["reverse_barrier"].number(),
            "reverse_error": node["reverse_error"].number(),
            "complete": node["complete"].flag(),
            "ends_as_asked": node["ends_as_asked"].flag(),
            "minima_on_the_way": node["minima_on_the_way"].whole(),
            "jump_vector": node["jump_vector"].array(3),
            "partners": node["partners"].optional(lambda n: tuple(map(self.partner, n))) or (),
            "moving_atoms": tuple(map(self.moving_atom, node["moving_atoms"])),
            "saddle": self.state(node["saddle"], node["saddle"]["center"]),
            "end": self.state(node["end"], node["end"]["center"]),
            "units": self.units(),
            **_optional_numbers(node, _NUMBERS_OF_JUMP),
            "rates": _optional_rows(Thermal, node["rates"]),
            "reverse_rates": _optional_rows(Thermal, node["reverse_rates"]),
        }

    def step(self, node: Node) -> Step:
        start = self.state(node["start"], node["start"]["center"])
        return Step(**self.jump(node), start=start)

    def hop(self, frames: Sequence[Frame]) -> Hop:
        hop = self.root["hop"]
        return Hop(
            **self.jump(hop),
            warnings=self.warnings,
            diagnostics=self.diagnostics,
            start=self.defect(()),
            frames=tuple(frames),
            steps=hop["steps"].optional(lambda node: tuple(map(self.step, node))) or (),
        )
