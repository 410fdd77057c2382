"""Writes a network as the three input files of KineCluE 1.0."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc._kinetics.points import PointNetwork
from multipole_bc.networks import Network
from multipole_bc.results import Host

if TYPE_CHECKING:
    from multipole_bc._crystal.perfect import PerfectCrystal

# KineCluE wraps a coordinate that is this near to a face of the cell.
_NEAR_FACE = 0.002


def files_for(network: Network, crystal: PerfectCrystal, host: Host) -> dict[str, str]:
    """Return the texts by file name. A network that gives no diffusivity has no files."""
    model = PointNetwork.of(network, crystal)
    if model is None:
        return {}
    model.shift_origin(_safe_shift(model))
    stem = f"kineclue_{network.element}_{network.kind}"
    head = [
        f"# The jumps of the {network.element} {network.kind}. Written by multipole_bc.",
        f"# Run kineclue_main.py on {stem}_main.txt,",
        f"# and then kineclue_num.py on {stem}_num.txt.",
        f"# The first must find {len(crystal.operations)} symmetry operations in the crystal.",
    ]
    parts = {
        "main": _main(model, network, host, stem),
        "num": _numerical(model, stem),
        "states": _states(model, network.kind),
    }
    return {f"{stem}_{part}.txt": "\n".join([*head, *lines, ""]) for part, lines in parts.items()}


def _safe_shift(model: PointNetwork) -> float:
    """KineCluE misplaces a point that round-off puts just beyond a face of the cell.

    So the origin moves until no point is on a face, unless all coordinates are exact in binary.
    """
    places = np.vstack([*model.basis.values(), model.points])
    if not (places * 64 % 1).any():
        return 0.0
    shifts = [0.0, *(odd / 2**power for power in range(2, 8) for odd in range(1, 2**power, 2))]
    clear = (s for s in shifts if np.abs(places + s - np.rint(places + s)).min() > _NEAR_FACE)
    return next(clear, 0.0)


def _main(model: PointNetwork, network: Network, host: Host, stem: str) -> list[str]:
    pressure = network.edges[0].jump.units.pressure
    states = model.point_classes
    basis = [
        (kind, place, element)
        for kind, (element, places) in enumerate(model.basis.items())
        for place in places
    ]
    if len(basis) == 1 and basis[0][1].any():
        basis.append((1, basis[0][1], "A marker, since a single atom would count as the origin."))
    lines = [
        f"# The elastic constants in {pressure}, in the order xx, yy, zz, yz, xz, xy:",
        *("# " + " ".join(f"{c:10.0f}" for c in row) for row in host.elastic_constants.round() + 0),
        f"& DIRECTORY {stem}",
        "& CRYSTAL host # in Angstrom",
        *map(_numbers, model.vectors),
        f"& BASIS s {len(basis)}",
        *(f"{kind} {_numbers(place)} # {remark}" for kind, place, remark in basis),
        "& CPG o 1 0 0 # This gives D_xx. Change it for another direction.",
        "& KINETICRANGE 1 # A single defect needs no range.",
        "# If several orientations share a centre, each of them is a few sites beside that centre.",
        f"& UNIQUEPOS {len(states)}",
        *(f"s {_numbers(model.points[s.members[0]])} {_comment(s.state.name)}" for s in states),
        "& SPECIES 1",
        f"1 {' '.join('1' * len(states))} {network.kind}",
        "& JUMPMECH",
    ]
    for number, jump in enumerate(model.jump_classes, 1):
        start, _, move = jump.members[0]
        place = model.points[start]
        lines.append(f"%% 1 jump{number} {_comment(jump.edge.name)}")
        lines.append(f"s 1 {_numbers(place)} > 1 {_numbers(place + move)}")
    return lines


def _numerical(model: PointNetwork, stem: str) -> list[str]:
    lines = [
        f"& DIRECTORY {stem}",
        "& TEMPERATURES 300 1200 100",
        "& LATTPARAM 1 # The lattice vectors are in Angstrom already.",
        "& UNITS m2/s",
        f"& INTERACTIONMODEL {stem}_states.txt",
        "# Each jump has its prefactor in THz at zero pressure, the energy of its saddle above the",
        "# mean of its two ends, and the saddle's dipole. Energies and dipoles are in eV.",
        "& KRAACTIVATION",
    ]
    class_of = {point: one for one in model.point_classes for point in one.members}
    for number, jump in enumerate(model.jump_classes, 1):
        start, end = (class_of[point] for point in jump.members[0][:2])
        # KineCluE counts a jump's energy and its prefactor from the mean of its ends.
        frequency = jump.prefactor / math.sqrt(start.prefactor * end.prefactor)
        energy = jump.edge.energy - (start.state.energy + end.state.energy) / 2
        lines.append(f"jump{number} {_numbers([frequency, energy])} o {_numbers(jump.dipole)}")
    return lines


def _states(model: PointNetwork, species: str) -> list[str]:
    lines = [
        "# Each state has its prefactor, its binding energy and its dipole. The binding energy is",
        "# minus the energy above the lowest state. Energies and dipoles are in eV.",
    ]
    for one in model.point_classes:
        place = model.points[one.members[0]] @ model.vectors
        lines.append(f"& C o 1 {_numbers([one.prefactor, -one.state.energy, *one.dipole.flat])}")
        lines.append(f"{species} {_numbers(place)} {_comment(one.state.name)}")
    return lines


def _numbers(values: ArrayLike) -> str:
    return " ".join(map(repr, (np.ravel(values) + 0.0).tolist()))


def _comment(text: str) -> str:
    """KineCluE reads a keyword after any "&", even in a comment, and may know only ASCII."""
    plain = text.replace("⟨", "<").replace("⟩", ">").replace("°", " degrees")
    return "# " + re.sub(r"[^A-Za-z0-9 <>+(),.-]", "_", plain)
