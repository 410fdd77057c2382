"""Makes the public network from a catalogue, with its names and its warnings."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from multipole_bc._arrays import Array, lengths, rotated, unit
from multipole_bc._crystal.names import name_of
from multipole_bc._kinetics import rates
from multipole_bc._kinetics.catalogue import Catalogue, FoundStep, links_of
from multipole_bc._kinetics.images import Images
from multipole_bc._kinetics.reach import least_height
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.networks import Edge, EdgeImage, Network, NetworkState
from multipole_bc.results import Step

# A turn that moves the centre by less than this many bond lengths is a rotation on the spot.
_ON_THE_SPOT = 0.2
# A defect has turned if its dipole changes by more than this share of the largest component.
_TURNED = 0.01
# Below this barrier, in eV, the network itself carries a warning. It is k_B T at 580 K.
_LOW_BARRIER = 0.05
# The share of the shallow minima is judged at this k_B T in eV, which is 1000 K.
_HOT = 0.08617
# A frequency gets a warning from this relative error on, which is ten times the default tolerance.
_UNCERTAIN = 0.1


def joined_steps(catalogue: Catalogue) -> list[FoundStep]:
    """Return the steps that the lowest state can get to, lowest saddle first."""
    joined = {catalogue.images.sites[site].state for site in catalogue.reach()[0].sites}
    steps = [found for found in catalogue.steps if found.start.state in joined]
    return sorted(steps, key=lambda found: found.step.saddle.formation_energy)


def network_of(catalogue: Catalogue, notes: Sequence[Diagnostic] = ()) -> Network:
    """The network's edges are the `joined_steps`, in their order."""
    steps, lowest = joined_steps(catalogue), catalogue.lowest
    others = {place.state for found in steps for place in (found.start, found.end)} - {lowest}
    order = [lowest, *sorted(others, key=lambda index: (catalogue.states[index].energy, index))]
    states = [_state(catalogue, index, steps) for index in order]
    images = Images(catalogue.crystal)
    for state in states:
        images.add(state.center, state.rotations)
    edges: list[Edge] = []
    links: list[EdgeImage] = []
    for found in steps:
        start, end = (p._replace(state=order.index(p.state)) for p in (found.start, found.end))
        own = links_of(images, len(edges), replace(found, start=start, end=end))
        count = sum(link.saddles for link in own if link.start == images.site_of(start))
        ends = states[start.state], states[end.state]
        vector = np.round(end.position - start.position, 10) + 0.0
        name = _name(found, ends[0], vector)
        edges.append(Edge(found.key, name, *ends, found.step, vector, count, _doubts(found)))
        links += own
    hops = {found.key: found.hop for found in steps}
    ((element, added),) = catalogue.states[0].core.atoms_added.items()
    detours = catalogue.detours()
    network = Network(
        kind="interstitial" if added > 0 else "vacancy",
        element=element,
        states=tuple(states),
        edges=tuple(edges),
        hops=tuple(sorted(hops.values(), key=lambda hop: hop.barrier)),
        failures=tuple(one for n, one in enumerate(catalogue.failures) if n not in detours),
        diagnostics=(),
        vectors=catalogue.crystal.vectors,
        sites=tuple(images.sites),
        links=tuple(links),
    )
    passed = [_hilltop(catalogue.failures[n][0], step) for n, step in detours.items()]
    return replace(network, diagnostics=(*_warnings(network, catalogue), *passed, *notes))


def _hilltop(key: str, step: Step) -> Diagnostic:
    return Diagnostic(
        code="step_over_hilltop",
        severity="note",
        message=f"The direct path of {key}, over {step.barrier:.3g} eV, is no jump: its top has "
        f"{step.saddle.unstable_modes} unstable modes. Lower jumps of the network join its ends.",
        values={"key": key, "barrier": step.barrier},
    )


def _state(catalogue: Catalogue, index: int, steps: Sequence[FoundStep]) -> NetworkState:
    """Take the state's dipole and entropy from the end of a step, and turn the dipole back."""
    found = catalogue.states[index]
    rotations = np.array([one.rotation for one in found.core.stabiliser])
    ends = (
        (state, place)
        for one in sorted(steps, key=lambda one: not one.has_rate)
        for state, place in ((one.step.start, one.start), (one.step.end, one.end))
        if place.state == index
    )
    dipole = None
    if (end := next(ends, None)) is not None:
        own = rotated(end[0].dipole, catalogue.crystal.rotations[end[1].turn].T)
        dipole = np.mean([rotated(own, rotation) for rotation in rotations], axis=0)
    return NetworkState(
        name=name_of(found.core),
        key=found.key,
        core=found.core,
        energy=found.energy - catalogue.states[catalogue.lowest].energy,
        multiplicity=found.core.multiplicity,
        center=found.core.center,
        rotations=rotations,
        dipole=dipole,
        entropy=None if end is None else end[0].entropy,
        entropy_at_zero_pressure=None if end is None else end[0].entropy_at_zero_pressure,
    )


def _name(found: FoundStep, state: NetworkState, vector: Array) -> str:
    if found.start.state != found.end.state:
        return "change of state"
    crystal = state.core.crystal
    turns = crystal.rotations[[found.start.turn, found.end.turn]]
    assert state.dipole is not None
    change = np.abs(rotated(state.dipole, turns[0]) - rotated(state.dipole, turns[1])).max()
    has_turned, rotation = change > _TURNED * np.abs(state.dipole).max(), "rotation"
    pair = state.core.positions[state.core.off_site]
    if len(pair) == 2:
        before, after = turns @ unit(pair[1] - pair[0])
        angle = round(math.degrees(math.acos(min(abs(before @ after), 1.0))))
        has_turned, rotation = angle > 0, f"rotation by {angle}°" if angle else rotation
    if not vector.any() or (has_turned and lengths(vector) < _ON_THE_SPOT * crystal.bond_length):
        return rotation
    return f"translation and {rotation}" if has_turned else "translation"


def _warnings(network: Network, catalogue: Catalogue) -> Iterator[Diagnostic]:
    defect = f"{network.element} {network.kind}"
    if catalogue.lowest != 0:
        fall = catalogue.states[0].energy - catalogue.states[catalogue.lowest].energy
        yield Diagnostic(
            code="network_finds_lower_state",
            severity="warning",
            message=f"A hop of the {defect} has found a state, {network.states[0].name}, that lies "
            f"{fall:.3g} eV below the lowest of the table. The network counts from that state.",
            values={"fall": fall, "key": network.states[0].key},
        )
    reach, is_connected = catalogue.reach()
    if reach.dimensions < 3:
        freedom = ("nowhere", "only along a line", "only within a plane")[reach.dimensions]
        yield Diagnostic(
            code="network_does_not_percolate",
            severity="warning",
            message=f"The jumps that were found take the {defect} {freedom}. A diffusivity is the "
            "mean over all orientations, and lacks any path that leads further.",
            values={"dimensions": reach.dimensions},
        )
    elif not is_connected:
        yield Diagnostic(
            code="network_not_connected",
            severity="note",
            message=f"The jumps that were found take the {defect} in all directions, but not to "
            "each of its sites and orientations. The diffusivity is the mean over them.",
        )
    if keys := list(dict.fromkeys(key for key, _ in network.failures)):
        yield Diagnostic(
            code="network_may_lack_path",
            severity="warning",
            message=f"The diffusivity of the {defect} may lack a path, because these hops have "
            f"failed in whole or in part: {', '.join(keys)}.",
            values={"keys": keys},
        )
    if (barrier := rates.migration_barrier(network)) < _LOW_BARRIER:
        yield rates.low_barrier(network, barrier)
    if (doubt := rates.shallow_population(network, _HOT)) is not None:
        yield doubt
    if (factor := _uncertainty(network)) > _UNCERTAIN:
        yield Diagnostic(
            code="diffusivity_uncertain",
            severity="warning",
            message=f"A jump that carries the {defect} has an attempt frequency that is uncertain "
            f"by {factor:.0%}, and so is the diffusivity. The jump's warnings give the cause.",
            values={"relative_error": factor},
        )
    if network.kind == "vacancy" and len(catalogue.crystal.elements) > 1:
        yield Diagnostic(
            code="cycles_left_out",
            severity="note",
            message=f"The network of the {defect} has no cycles that make and remove antisites, "
            "such as the six-jump cycle, unless a hop has passed through their states.",
        )


def _uncertainty(network: Network) -> float:
    """Return the largest relative error of a frequency, up to the saddle that percolates."""
    ceiling = least_height(0, network.links, [edge.energy for edge in network.edges], 3)
    pairs = zip(network.edges, rates.errors_of(network))
    return max((float(error) for edge, (_, error) in pairs if edge.energy <= ceiling), default=0.0)


def _doubts(found: FoundStep) -> tuple[Diagnostic, ...]:
    depth = min(found.step.barrier, found.step.reverse_barrier)
    if depth >= rates.ROOM_HEAT:
        return found.diagnostics
    shallow = Diagnostic(
        code="shallow_minimum",
        severity="warning",
        message=f"One end of the jump lies only {depth:.2g} eV below its saddle, less than "
        "k_B T at room temperature. The defect hardly rests there, so the rate is only a guide.",
        values={"depth": depth},
    )
    return (*found.diagnostics, shallow)
