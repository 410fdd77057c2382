"""The sheets of a survey's diffusion: Arrhenius lines, and the tensor at each temperature."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from multipole_bc._arrays import Array
from multipole_bc._survey_report.columns import (
    ENERGY_DECIMALS,
    component_columns,
    figure_of,
    remarks,
)
from multipole_bc._survey_report.figures import Figure
from multipole_bc._survey_report.jumps import name_of_network
from multipole_bc._survey_report.sheet import Column, Remarks, Sheet, measured, rows_of
from multipole_bc.errors import InputError, MultipoleWarning

if TYPE_CHECKING:
    from multipole_bc.networks import Arrhenius, Network
    from multipole_bc.surveys import Survey

T = TypeVar("T")

TEMPERATURES = tuple(range(300, 1001, 100))
_RANGE = TEMPERATURES[0], TEMPERATURES[-1]
# One Å²/ps is so many m²/s.
TO_SI = 1e-8
# A line that misses the curve by more than this share gets a note. It is several times the default
# error of an attempt frequency.
_CURVED = 0.05
_TITLE = "Diffusion of one defect: D = D_0 exp(-Q/kT), fitted from {} to {} K".format(*_RANGE)
_CAPTION = (
    "D is a principal value of one defect's diffusion tensor, at zero pressure and with the "
    "correlations between its jumps. It holds no formation energy and no tracer's correlation "
    "factor, which self-diffusion needs too."
)


@dataclass(frozen=True, eq=False)
class AtTemperature:
    """What a network gives at one temperature. Some warnings hold only at some temperatures."""

    network: Network
    remarks: Remarks
    temperature: float
    tensor: Array
    relative_error: float


@dataclass(frozen=True, eq=False)
class Diffusion:
    """What one network gives at the `TEMPERATURES`. Without rates, it has only its remarks."""

    network: Network
    remarks: Remarks
    lines: tuple[Arrhenius, ...] = ()
    points: tuple[AtTemperature, ...] = ()


@dataclass(frozen=True)
class _Line:
    network: Network
    remarks: Remarks
    fit: Arrhenius | None


def diffusions_of(survey: Survey) -> list[Diffusion]:
    return [_diffusion(network) for network in survey.networks.values()]


def _diffusion(network: Network) -> Diffusion:
    try:
        lines, found = _with_remarks(network, partial(network.arrhenius, *_RANGE))
        points = tuple(_point(network, lines, temperature) for temperature in TEMPERATURES)
    except InputError as error:
        # A survey without vibrations has left the frequencies out on purpose.
        if all(state.entropy is None for state in network.states) and error.code != "no_jumps":
            return Diffusion(network, remarks("ok", network.diagnostics, str(error)))
        failed = remarks("failed", network.diagnostics)
        return Diffusion(network, replace(failed, cause=error.diagnostic))
    return Diffusion(network, found, lines, points)


def _with_remarks(network: Network, compute: Callable[[], T]) -> tuple[T, Remarks]:
    """Gather the warnings of the network, of the computation, and of the jumps that count in it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MultipoleWarning)
        result = compute()
    raised = (one.message for one in caught)
    own = {one.code: one.diagnostic for one in raised if isinstance(one, MultipoleWarning)}
    used = [edge for edge in network.edges if edge.has_rate]
    inherited = [one for edge in used for one in edge.diagnostics if one.severity != "note"]
    is_complete = all(edge.jump.complete for edge in used)
    diagnostics = [*network.diagnostics, *own.values(), *inherited]
    return result, remarks("ok" if is_complete else "unfinished", diagnostics)


def _point(network: Network, lines: Sequence[Arrhenius], temperature: float) -> AtTemperature:
    tensor, found = _with_remarks(network, partial(network.diffusivity, temperature))
    heat = (network.edges[0].jump.units.boltzmann or np.nan) * temperature
    errors = [
        fit.prefactor_error / fit.prefactor + float(np.expm1(fit.activation_energy_error / heat))
        for fit in lines
    ]
    return AtTemperature(network, found, temperature, tensor, max(errors, default=np.nan))


def direction_words(survey: Survey, fit: Arrhenius) -> str:
    if len(fit.directions) == 3:
        return "any"
    if len(fit.directions) == 1:
        return survey.crystal.direction_name(fit.direction)
    normal = survey.crystal.direction_name(np.cross(fit.directions[0], fit.directions[1]))
    return "basal" if normal == "⟨0001⟩" else f"normal to {normal}"


def _remarks(line: _Line) -> Remarks:
    found = line.remarks
    if line.fit is None or line.fit.misfit < _CURVED:
        return found
    curved = f"The plot is curved, and the line misses it by up to {line.fit.misfit:.0%}."
    return remarks(found.status, found.warnings, curved, found.note)


def _prefactor(line: _Line) -> Figure | None:
    if line.fit is None:
        return None
    return Figure(line.fit.prefactor * TO_SI, line.fit.prefactor_error * TO_SI, is_rate=True)


def _network_columns() -> list[Column[Any]]:
    return [
        Column("defect", lambda row: name_of_network(row.network), "Defect", role="matched"),
        Column("kind", lambda row: row.network.kind),
        Column("element", lambda row: row.network.element),
    ]


def diffusion_sheet(survey: Survey, diffusions: Sequence[Diffusion]) -> Sheet:
    columns: list[Column[_Line]] = [
        *_network_columns(),
        Column(
            "direction",
            lambda row: direction_words(survey, row.fit) if row.fit else None,
            "Direction",
            role="matched",
        ),
        *component_columns(
            "direction", "", lambda row: row.fit.direction if row.fit else None, rank=1
        ),
        measured(
            "activation_energy",
            lambda row: figure_of(row.fit, "activation_energy"),
            "eV",
            "Q",
            ENERGY_DECIMALS,
        ),
        measured("prefactor", lambda row: figure_of(row.fit, "prefactor"), "Å²/ps"),
        measured("prefactor", _prefactor, "m²/s", "D_0", 2, has_power=True),
        Column("misfit", lambda row: row.fit.misfit if row.fit else None),
        Column("lowest_temperature", lambda row: _RANGE[0] if row.fit else None, unit="K"),
        Column("highest_temperature", lambda row: _RANGE[1] if row.fit else None, unit="K"),
    ]
    lines = [
        _Line(one.network, one.remarks, fit) for one in diffusions for fit in one.lines or [None]
    ]
    return Sheet(_TITLE, _CAPTION, tuple(columns), rows_of(columns, lines, _remarks))


def _correlation(point: AtTemperature) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MultipoleWarning)  # The row has this warning already.
        return point.network.correlation(point.temperature)


def tensors_sheet(diffusions: Sequence[Diffusion]) -> Sheet:
    columns: list[Column[AtTemperature]] = [
        *_network_columns(),
        Column("temperature", lambda row: row.temperature, unit="K"),
        *component_columns("diffusivity", "Å²/ps", lambda row: row.tensor, rank=2),
        Column("relative_error", lambda row: row.relative_error),
        Column("correlation", _correlation),
    ]
    points = [point for one in diffusions for point in one.points]
    rows = rows_of(columns, points, lambda point: point.remarks)
    return Sheet("Diffusion tensors", "", tuple(columns), rows)
