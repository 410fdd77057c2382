"""A network as plain values for a survey's index. The results of its hops are named by key."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from multipole_bc._arrays import Array, lengths
from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._kinetics.catalogue import steps_with_frames
from multipole_bc._kinetics.images import Images, Place
from multipole_bc._nodes import Node
from multipole_bc._survey.result_files import diagnostic_from, plain_diagnostic
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.networks import Edge, EdgeImage, Network, NetworkState, StateImage
from multipole_bc.results import Defect, Hop

_NUMBERS = ("energy", "entropy", "entropy_at_zero_pressure")


def as_plain(network: Network) -> dict[str, Any]:
    return {
        "kind": network.kind,
        "element": network.element,
        "states": [_plain_state(state) for state in network.states],
        "edges": [_plain_edge(network, index) for index in range(len(network.edges))],
        "failures": [{"key": key, **plain_diagnostic(one)} for key, one in network.failures],
        "diagnostics": [plain_diagnostic(one) for one in network.diagnostics],
    }


def _plain_state(state: NetworkState) -> dict[str, Any]:
    return {
        "name": state.name,
        "key": state.key,
        **{name: _number(getattr(state, name)) for name in _NUMBERS},
        "center": state.center.tolist(),
        "symmetry": [_plain_rotation(one) for one in state.rotations],
        "dipole": None if state.dipole is None else state.dipole.tolist(),
    }


def _plain_edge(network: Network, index: int) -> dict[str, Any]:
    """One of the edge's images is enough to make the others."""
    edge = network.edges[index]
    link = next(link for link in network.links if link.edge == index)
    steps = (enumerate(hop.steps, 1) for hop in network.hops)
    return {
        "name": edge.name,
        "key": edge.key,
        "step": next(number for hop in steps for number, step in hop if step is edge.jump),
        "vector": edge.vector.tolist(),
        "multiplicity": float(edge.multiplicity),
        "start": _plain_place(network.sites[link.start], np.zeros(3)),
        "end": _plain_place(network.sites[link.end], link.shift @ network.vectors),
        "saddles": link.saddles,
        "saddle_dipole": link.saddle_dipole.tolist(),
        "diagnostics": [plain_diagnostic(one) for one in edge.diagnostics],
    }


def _plain_place(site: StateImage, shift: Array) -> dict[str, Any]:
    position = (site.position + shift).tolist()
    return {"state": site.state, "rotation": _plain_rotation(site.rotation), "position": position}


def _plain_rotation(rotation: Array) -> Any:
    """A few digits tell which of the crystal's rotations is meant."""
    return (rotation.round(3) + 0.0).ravel().tolist()


def _diagnostic(plain: Mapping[str, Any]) -> Diagnostic:
    return diagnostic_from(Node(plain, "The survey's index", "networks"))


def _number(value: Any) -> float | None:
    return None if value is None else float(value)


def network_from(
    plain: Mapping[str, Any], crystal: PerfectCrystal, result_of: Callable[[str], Defect | Hop]
) -> Network:
    if plain["kind"] not in ("vacancy", "interstitial"):
        raise ValueError(f"{plain['kind']} is no kind of mobile defect")
    images = Images(crystal)
    states = [_state(one, images, result_of(one["key"])) for one in plain["states"]]
    for state in states:
        images.add(state.center, state.rotations)
    hops: dict[str, Hop] = {}
    edges, links = [], []
    for index, one in enumerate(plain["edges"]):
        hop = hops.get(one["key"]) or result_of(one["key"])
        if not isinstance(hop, Hop):
            raise ValueError(f"{one['key']} is no hop")
        hops[one["key"]] = hop
        start, end = states[one["start"]["state"]], states[one["end"]["state"]]
        jump, vector = hop.steps[one["step"] - 1], np.array(one["vector"], dtype=float)
        count, doubts = float(one["multiplicity"]), tuple(map(_diagnostic, one["diagnostics"]))
        edges.append(Edge(one["key"], str(one["name"]), start, end, jump, vector, count, doubts))
        links += _links(images, index, one)
    return Network(
        kind=str(plain["kind"]),
        element=str(plain["element"]),
        states=tuple(states),
        edges=tuple(edges),
        hops=tuple(sorted(hops.values(), key=lambda hop: hop.barrier)),
        failures=tuple((str(one["key"]), _diagnostic(one)) for one in plain["failures"]),
        diagnostics=tuple(map(_diagnostic, plain["diagnostics"])),
        vectors=crystal.vectors,
        sites=tuple(images.sites),
        links=tuple(links),
    )


def _state(plain: Mapping[str, Any], images: Images, source: Defect | Hop) -> NetworkState:
    crystal, center = images.crystal, np.array(plain["center"], dtype=float)
    turns = [images.turn_of(np.reshape(one, (3, 3))) for one in plain["symmetry"]]
    if isinstance(source, Hop):
        cores = [
            Core.of(crystal, state, frame)
            for step, frames in steps_with_frames(source)
            for state, frame in zip((step.start, step.end), (frames or ())[::2])
        ]
    else:
        cores = [Core.of(crystal, source, source.frame)]
    return NetworkState(
        name=str(plain["name"]),
        key=plain["key"],
        core=min(cores, key=lambda core: round(float(lengths(core.center - center)), 6)),
        energy=float(plain["energy"]),
        multiplicity=len(crystal.rotations) // len(turns),
        center=center,
        rotations=crystal.rotations[turns],
        dipole=None if plain["dipole"] is None else np.array(plain["dipole"], dtype=float),
        entropy=_number(plain["entropy"]),
        entropy_at_zero_pressure=_number(plain["entropy_at_zero_pressure"]),
    )


def _links(images: Images, index: int, plain: Mapping[str, Any]) -> list[EdgeImage]:
    start, end = (
        Place(one["state"], images.turn_of(np.reshape(one["rotation"], (3, 3))), position)
        for one in (plain["start"], plain["end"])
        for position in [np.array(one["position"], dtype=float)]
    )
    links = images.links(index, start, end, 1, np.array(plain["saddle_dipole"], dtype=float))
    return [replace(link, saddles=float(plain["saddles"])) for link in links]
