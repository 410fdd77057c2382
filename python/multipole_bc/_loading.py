"""From the YAML file and the dump to a result."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from multipole_bc._arrays import Array, across, lengths, nearest_period
from multipole_bc._document import Document, Node, read_document
from multipole_bc._dump import read_dump
from multipole_bc._files import FileName
from multipole_bc._potential import UNKNOWN, checked_elements
from multipole_bc.errors import FormatError, InputError, MultipoleWarning
from multipole_bc.results import (
    Defect,
    EnergyPath,
    ErrorParts,
    Frame,
    Hop,
    Host,
    Line,
    MovingAtom,
    Point,
    Stage,
    State,
    Units,
)


def load(
    file: FileName, dump: FileName | None = None, *, elements: Iterable[str] | None = None
) -> Defect | Hop:
    """Read the YAML file of any release: a `Hop` if it has one, else a `Defect`.

    `dump` is that of the same run, and gives the atoms. `elements` names the atom types, which
    a file from a deck does not. Numbers stay in the file's units.
    """
    result = read_result(file, dump, elements)
    for warning in result.warnings:
        warnings.warn(f"{file}: {warning}", MultipoleWarning, stacklevel=2)
    return result


def read_result(
    file: FileName, dump: FileName | None, elements: Iterable[str] | None = None
) -> Defect | Hop:
    document = read_document(os.path.expanduser(file))
    if elements is not None:
        document["elements"] = list(checked_elements(elements))
    frames = [] if dump is None else read_dump(os.path.expanduser(dump))
    result = result_of(document, frames, str(file))
    if frames and not _belong_together(result, frames):
        raise FormatError(
            f"The dump {dump} is not that of {file}: it has other atoms. Give the two files of "
            "one run."
        )
    return result


def result_of(document: Document, frames: Sequence[Frame], name: str) -> Defect | Hop:
    reader = _Reader(Node(document, name))
    for frame in frames:
        reader.element_of(int(frame.types.max()))
    if document.get("hop") is None:
        return reader.defect(frames[-1] if frames else None)
    return reader.hop(frames)


def _has_atom(frame: Frame, point: Point | MovingAtom, place: Array, within: float) -> bool:
    offsets = frame.positions[frame.types == point.type] - place
    offsets -= nearest_period(offsets, frame.cell[frame.periodic])
    return bool((lengths(offsets) < within).any())


def _has_sites_of(defect: Defect, frame: Frame) -> bool:
    """Whether the shell lies on the result's lattice, and around the result's centre."""
    host, line = defect.host, defect.line
    size = lengths(host.vectors).min()
    sites = (frame.positions - frame.displacements)[frame.clamped]
    if frame.energies is None or len(sites) == 0:  # a deck's own dump has its own lattice
        return True
    offsets = sites[:: len(sites) // 100 + 1, None] - [point.position for point in host.basis]
    misses = lengths(offsets - nearest_period(offsets, host.vectors)).min(axis=1)
    radii = sites - defect.center if line is None else across(sites - defect.center, line.period)
    # Around a dislocation, the radius counts to where its field has put the sites.
    slack = 1e-4 * size + (0.0 if line is None else 2 * lengths(line.burgers))
    return bool(misses.max() < 1e-4 * size and lengths(radii).min() > defect.radius - slack)


def _belong_together(result: Defect | Hop, frames: Sequence[Frame]) -> bool:
    defect = result.start if isinstance(result, Hop) else result
    near = 0.3 * lengths(defect.host.vectors).min()
    if isinstance(result, Hop):
        return len(frames) == len(result.path.energy) and all(
            _has_atom(frames[0], atom, atom.start, near)
            and _has_atom(frames[-1], atom, atom.end, near)
            for atom in result.moving_atoms
        )
    frame = frames[-1]
    added = (*defect.extra_atoms, *defect.substitutions)
    return (
        np.count_nonzero(~frame.clamped) == defect.data["settings"]["free_atoms"]
        and _has_sites_of(defect, frame)
        and all(_has_atom(frame, point, point.position, near) for point in added)
        and not any(_has_atom(frame, one, one.position, 0.1 * near) for one in defect.vacant_sites)
    )


def _doubts_about(root: Node) -> list[str]:
    """What a deck's file tells of the warnings in its log."""
    doubts = []
    tolerance, hop = _tolerance(root), root["hop"]
    parts = [root] if hop.value is None else [root, hop]
    if not all(part["complete"].flag() for part in parts):
        doubts.append("The result is UNFINISHED. The log of its run says why.")
    error = max(part["error"].number() for part in parts)
    if tolerance is not None and error > tolerance:
        doubts.append(f"The error estimate of {error:.2g} misses the tolerance of {tolerance:.2g}.")
    if root["unstable_modes"].optional(Node.whole):
        doubts.append("The defect is on a saddle and in no minimum.")
    if hop.value is not None and not hop["ends_as_asked"].flag():
        doubts.append("The hop leads elsewhere than asked.")
    return doubts


def _tolerance(root: Node) -> float | None:
    tolerance = root["settings"]["tolerance"]
    return None if tolerance.value == "none" else tolerance.optional(Node.number)


class _Reader:
    """A key that the first release did not write is optional."""

    def __init__(self, root: Node) -> None:
        self.root = root
        self.elements = root["elements"].optional(self._elements)
        self.dimension = root["settings"]["dimension"].optional(Node.whole) or 3
        stored = root["warnings"].optional(lambda texts: [text.text() for text in texts])
        self.warnings = tuple(_doubts_about(root) if stored is None else stored)

    @staticmethod
    def _elements(node: Node) -> tuple[str, ...]:
        try:
            return checked_elements([name.text() for name in node])
        except InputError:
            raise node.refusal("is not a list of chemical symbols") from None

    def element_of(self, kind: int) -> str | None:
        if self.elements is None:
            return None
        if not 1 <= kind <= len(self.elements):
            raise InputError(f"elements has no name for atom type {kind}. Name every type.")
        return None if self.elements[kind - 1] == UNKNOWN else self.elements[kind - 1]

    def points(self, node: Node) -> tuple[Point, ...]:
        pairs = ((item["type"].whole(), item["position"].array(3)) for item in node)
        return tuple(Point(kind, self.element_of(kind), position) for kind, position in pairs)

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
            vacant_sites=self.points(node["defect"]["vacant_sites"]),
            extra_atoms=self.points(node["defect"]["extra_atoms"]),
            substitutions=self.points(node["defect"]["substitutions"]),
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

    def defect(self, frame: Frame | None) -> Defect:
        root, settings, parts = self.root, self.root["settings"], self.root["error_parts"]
        for count in (settings["free_atoms"], settings["ranks"]):  # the last tells a cut file
            count.whole()
        for kind, count in root["defect"]["atoms_added"].pairs():
            self.element_of(kind.whole())
            count.whole()
        radius = settings["radius"].number()
        return Defect(
            **vars(self.state(root, settings["center"])),
            complete=root["complete"].flag(),
            warnings=self.warnings,
            error_parts=ErrorParts(
                boundary=parts["boundary"].number(),
                anharmonic=parts["anharmonic"].number(),
                minimization=parts["minimization"].number(),
                lattice=parts["lattice"].number(),
                roughness=parts["roughness"].optional(Node.number) or 0.0,
            ),
            tolerance=_tolerance(root),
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
            _data=root.value,
        )

    def moving_atom(self, node: Node) -> MovingAtom:
        kind = node["type"].whole()
        start, saddle, end = (node[name].array(3) for name in ("start", "saddle", "end"))
        return MovingAtom(node["id"].whole() - 1, kind, self.element_of(kind), start, saddle, end)

    def hop(self, frames: Sequence[Frame]) -> Hop:
        hop = self.root["hop"]
        fraction, distance, energy = (
            np.array([point[name].number() for point in hop["path"]])
            for name in ("fraction", "distance", "energy")
        )
        if len(energy) < 3:
            raise hop["path"].refusal("has too few points")
        kinds = tuple(point["kind"].text() for point in hop["path"])
        return Hop(
            barrier=hop["barrier"].number(),
            error=hop["error"].number(),
            reverse_barrier=hop["reverse_barrier"].number(),
            reverse_error=hop["reverse_error"].number(),
            complete=hop["complete"].flag(),
            warnings=self.warnings,
            ends_as_asked=hop["ends_as_asked"].flag(),
            minima_on_the_way=hop["minima_on_the_way"].whole(),
            jump_vector=hop["jump_vector"].array(3),
            moving_atoms=tuple(map(self.moving_atom, hop["moving_atoms"])),
            start=self.defect(None),
            saddle=self.state(hop["saddle"], hop["saddle"]["center"]),
            end=self.state(hop["end"], hop["end"]["center"]),
            path=EnergyPath(fraction, distance, energy, kinds),
            frames=tuple(frames),
        )
