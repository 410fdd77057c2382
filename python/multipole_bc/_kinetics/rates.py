"""Turns a network's energies and frequencies into its diffusivity at a temperature."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from multipole_bc._arrays import Array, Mask, unit
from multipole_bc._checks import illegal_value, positive_number
from multipole_bc._kinetics.reach import least_height, reach_of
from multipole_bc._kinetics.walk import diffusion_tensor, uncorrelated_tensor
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import InputError, MultipoleWarning

if TYPE_CHECKING:
    from multipole_bc.networks import Network

# Jumps without a frequency get a warning if they would change the diffusivity by more than the
# default error of a frequency, and an error if they would change it by more than half.
_HARMLESS_SHARE = 0.01
_FATAL_SHARE = 0.5
# This is k_B T at room temperature, in eV.
ROOM_HEAT = 0.025
# Shallow minima get a warning if they hold more than this share of the defect.
_SHALLOW_SHARE = 0.1
# A principal value that is this much below the largest is lost in the round-off of the tensor.
_ROUND_OFF = 1e-13
# Symmetry makes principal values equal to within the precision of the lattice vectors.
_SAME_VALUE = 1e-5
_FITTED_TEMPERATURES = 7
# The relative change of one rate that measures its share in the diffusivity.
_NUDGE = 1e-4


def prefactors(network: Network, zero_pressure: bool = True) -> tuple[Array, Array]:
    """Return exp(S) of each state and ν exp(S) of each saddle, or zero where there is no rate.

    The entropy S counts from that of the lowest state. A jump's attempt frequency is the saddle's
    prefactor over its start's, so both directions obey detailed balance exactly.
    """
    suffix = "_at_zero_pressure" * zero_pressure
    entropies = {state: getattr(state, f"entropy{suffix}") for state in network.states}
    origin = next((entropy for entropy in entropies.values() if entropy is not None), 0.0)
    states = {state: 0.0 if s is None else np.exp(s - origin) for state, s in entropies.items()}
    saddles = [
        getattr(edge.jump, f"attempt_frequency{suffix}") * states[edge.start]
        if edge.has_rate
        else 0.0
        for edge in network.edges
    ]
    return np.array(list(states.values())), np.array(saddles)


def has_rates(network: Network) -> bool:
    """Tell whether the network gives a diffusivity at room temperature."""
    return _moves(network) and _missing_share(network, ROOM_HEAT) <= _FATAL_SHARE


def diffusivity(network: Network, temperature: float, zero_pressure: bool) -> Array:
    heat = _checked_heat(network, temperature)
    return _tensor(network, heat, *prefactors(network, zero_pressure))


def correlation(network: Network, temperature: float, zero_pressure: bool) -> float:
    heat = _checked_heat(network, temperature)
    fluxes, _ = _fluxes(network, heat, *prefactors(network, zero_pressure))
    correlated = diffusion_tensor(network.links, fluxes, network.vectors)
    return float(np.trace(correlated) / np.trace(uncorrelated_tensor(network.links, fluxes)))


def arrhenius(
    network: Network, low: float, high: float, zero_pressure: bool
) -> Iterator[tuple[Array, float, float, float, float, float]]:
    """Give the fields of each `Arrhenius`."""
    coldest, hottest = _checked_heat(network, low), _checked_heat(network, high)
    if not coldest < hottest:
        raise illegal_value(high, "high", f"a temperature above low, which is {low:g}")
    states, saddles = prefactors(network, zero_pressure)
    betas = np.linspace(1 / hottest, 1 / coldest, _FITTED_TEMPERATURES)
    tensors = np.array([_tensor(network, 1 / beta, states, saddles) for beta in betas])
    middle = len(betas) // 2
    nudged = np.array(
        [
            _tensor(network, 1 / betas[middle], states, saddles * (1 + _NUDGE * one))
            for one in np.eye(len(saddles))
        ]
    )
    errors = errors_of(network, zero_pressure)
    for directions in _principal_directions(tensors[middle]):
        values = tensors @ directions[0] @ directions[0]
        if values.min() <= 0:
            raise illegal_value(low, "low", "a temperature at which the defect moves measurably")
        slope, offset = np.polyfit(betas, np.log(values), 1)
        misfit = float(np.abs(np.expm1(slope * betas + offset - np.log(values))).max())
        shares = np.abs(nudged @ directions[0] @ directions[0] / values[middle] - 1) / _NUDGE
        energy_error, relative_error = (shares @ errors).tolist()
        prefactor = float(np.exp(offset))
        yield directions, -float(slope), energy_error, prefactor, prefactor * relative_error, misfit


def errors_of(network: Network, zero_pressure: bool = True) -> Array:
    """Return for each edge the error of its barrier, and the relative error of its frequency."""
    name = "attempt_frequency" + "_at_zero_pressure" * zero_pressure
    return np.array(
        [
            (edge.jump.error, getattr(edge.jump, f"{name}_error") / getattr(edge.jump, name))
            if edge.has_rate
            else (0.0, 0.0)
            for edge in network.edges
        ]
    )


def _principal_directions(tensor: Array) -> Iterator[Array]:
    """Give the directions of each distinct principal value as rows, along the axes if possible."""
    values, columns = np.linalg.eigh(tensor)
    left = values > _ROUND_OFF * values[-1]
    while left.any():
        same = left & (values > (1 - _SAME_VALUE) * values[left][-1])
        left &= ~same
        projector = columns[:, same] @ columns[:, same].T
        directions = []
        for _ in range(same.sum()):
            directions.append(unit(projector[np.argmax(np.round(np.diag(projector), 6))]))
            projector = projector - np.outer(directions[-1], directions[-1])
        yield np.round(directions, 12) + 0.0


def _fluxes(network: Network, heat: float, states: Array, saddles: Array) -> tuple[Array, float]:
    """Return the flux of each link, and a factor that all of them lack so as not to underflow."""
    heights = np.array([edge.energy for edge in network.edges])
    lowest = heights[saddles > 0].min()
    energies = np.array([state.energy for state in network.states])
    counts = np.array([state.multiplicity for state in network.states])
    partition = float(np.sum(counts * states * np.exp(-energies / heat)))
    of_edges = saddles * np.exp(-np.maximum(heights - lowest, 0.0) / heat)
    fluxes = np.array([of_edges[link.edge] * link.saddles for link in network.links])
    return fluxes, float(np.exp(-lowest / heat)) / partition


def _tensor(network: Network, heat: float, states: Array, saddles: Array) -> Array:
    fluxes, factor = _fluxes(network, heat, states, saddles)
    return factor * diffusion_tensor(network.links, fluxes, network.vectors)


def _checked_heat(network: Network, temperature: float) -> float:
    """Return k_B T, if the network has the jumps and the frequencies that matter there."""
    temperature = positive_number(temperature, "temperature")
    defect = f"{network.element} {network.kind}"
    if not _moves(network):
        raise InputError(
            f"No jump was found that moves the {defect}, so it has no diffusivity. The network's "
            "failures and diagnostics say why.",
            code="no_jumps",
        )
    heat = _boltzmann(network) * temperature
    share = _missing_share(network, heat)
    if share > _FATAL_SHARE:
        raise InputError(
            f"The jumps that carry the {defect} at {temperature:g} K have no attempt frequencies. "
            "Repeat the survey with vibrations. If it had them, the network's failures say why.",
            code="vibrations_missing",
        )
    if share > _HARMLESS_SHARE:
        warning = MultipoleWarning(
            f"The diffusivity of the {defect} at {temperature:g} K leaves out jumps that have no "
            f"attempt frequency. With equal frequencies they would change it by {share:.0%}.",
            code="jumps_left_out",
            values={"temperature": temperature, "share": share},
        )
        warnings.warn(warning, stacklevel=4)
    if (barrier := migration_barrier(network)) < heat:
        warning = MultipoleWarning._of(low_barrier(network, barrier))
        warnings.warn(warning, stacklevel=4)
    if (doubt := shallow_population(network, heat)) is not None:
        warnings.warn(MultipoleWarning._of(doubt), stacklevel=4)
    return heat


def migration_barrier(network: Network) -> float:
    """Return the energy that takes the defect from its lowest state to any distance."""
    return least_height(0, network.links, [edge.energy for edge in network.edges], 1)


def low_barrier(network: Network, barrier: float) -> Diagnostic:
    temperature = barrier / _boltzmann(network)
    return Diagnostic(
        code="barrier_below_heat",
        severity="warning",
        message=f"The {network.element} {network.kind} migrates over {barrier:.2g} eV, which is "
        f"below k_B T from {temperature:.0f} K on. It then moves without resting, as a crowdion "
        "does, and the harmonic diffusivity means little. Use molecular dynamics there.",
        values={"barrier": barrier, "temperature": temperature},
    )


def shallow_population(network: Network, heat: float) -> Diagnostic | None:
    """Warn if states that are too shallow to have a harmonic entropy hold much of the defect."""
    shallow = {
        state
        for edge in network.edges
        for state, depth in ((edge.start, edge.jump.barrier), (edge.end, edge.jump.reverse_barrier))
        if depth < ROOM_HEAT and state is not network.states[0]
    }
    weights = prefactors(network)[0] * [
        state.multiplicity * np.exp(-state.energy / heat) for state in network.states
    ]
    held = float(weights[[state in shallow for state in network.states]].sum())
    if held <= _SHALLOW_SHARE * weights.sum():
        return None
    share, temperature = held / float(weights.sum()), heat / _boltzmann(network)
    return Diagnostic(
        code="shallow_states_dominate",
        severity="warning",
        message=f"At {temperature:.0f} K, the {network.element} {network.kind} spends {share:.0%} "
        "of its time in minima that are too shallow for a harmonic entropy. Its diffusivity and "
        "its Arrhenius line are doubtful there. Use lower temperatures, or molecular dynamics.",
        values={"temperature": temperature, "share": share},
    )


def _boltzmann(network: Network) -> float:
    constant = network.edges[0].jump.units.boltzmann
    assert constant is not None
    return constant


def _moves(network: Network) -> bool:
    """Tell whether a walk can leave for good. Rotations and jumps within a cage do not count."""
    return reach_of(0, network.links).dimensions > 0


def _missing_share(network: Network, heat: float) -> float:
    has_rate = np.array([edge.has_rate for edge in network.edges])
    if network.states[0].entropy is None:
        return 1.0
    return 0.0 if has_rate.all() else share_beyond(network, heat, has_rate)


def share_beyond(network: Network, heat: float, kept: Mask) -> float:
    """Estimate what part of a principal value depends on the edges that are not kept.

    All prefactors count as equal here, so this needs only the energies.
    """
    if not kept.any():
        return 1.0
    edges = (edge for edge, is_kept in zip(network.edges, kept) if is_kept)
    joined = {state for edge in edges for state in (edge.start, edge.end)}
    states = np.array([state in joined for state in network.states], dtype=float)
    states[0] = 1.0
    whole = _tensor(network, heat, np.ones(len(states)), np.ones(len(kept)))
    part = _tensor(network, heat, states, kept.astype(float))
    pairs = [(d[0] @ whole @ d[0], d[0] @ part @ d[0]) for d in _principal_directions(whole)]
    return max((float(abs(a - b) / max(a, b)) for a, b in pairs), default=0.0)
