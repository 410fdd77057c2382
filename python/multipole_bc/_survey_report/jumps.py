"""The sheet of the elementary jumps of a survey's mobile defects."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from multipole_bc._arrays import lengths
from multipole_bc._survey_report.columns import (
    ENERGY_DECIMALS,
    component_columns,
    defect_name,
    dipole_columns,
    figure_of,
    relaxation_volume,
    remarks,
)
from multipole_bc._survey_report.figures import Figure
from multipole_bc._survey_report.sheet import Column, Remarks, Sheet, measured, rows_of
from multipole_bc.diagnostics import Diagnostic

if TYPE_CHECKING:
    from multipole_bc.networks import Edge, Network
    from multipole_bc.results import Jump
    from multipole_bc.surveys import Survey

# A shorter move of the centre than this, in Å, is a rotation in place and has no direction.
_IN_PLACE = 0.05
_CAPTION = (
    "Each row is an elementary jump, with all of its images under the space group. Mult. counts "
    "those that leave one start. E_m is the barrier above the start, and Back the barrier above "
    "the end, if that is another state. ν is the attempt frequency at zero pressure. A jump that "
    "is too high to matter for diffusion has none."
)
_FREQUENCIES = (
    "attempt_frequency",
    "reverse_attempt_frequency",
    "reverse_attempt_frequency_at_zero_pressure",
)


@dataclass(frozen=True)
class _Row:
    """It has either an edge, or the cause of a failed hop."""

    network: Network
    key: str
    edge: Edge | None = None
    failure: Diagnostic | None = None

    @property
    def jump(self) -> Jump | None:
        return None if self.edge is None else self.edge.jump


def name_of_network(network: Network) -> str:
    return defect_name(network.kind, network.element)


def name_of_edge(edge: Edge) -> str:
    return edge.name if edge.start is edge.end else f"to {edge.end.name}"


def direction_of(survey: Survey, edge: Edge) -> str:
    return "" if lengths(edge.vector) < _IN_PLACE else survey.crystal.direction_name(edge.vector)


def remarks_on_edge(edge: Edge) -> Remarks:
    return remarks("ok" if edge.jump.complete else "unfinished", edge.diagnostics)


def _rows(survey: Survey) -> Iterator[_Row]:
    for network in survey.networks.values():
        yield from (_Row(network, edge.key, edge) for edge in network.edges)
        yield from (_Row(network, key, failure=failure) for key, failure in network.failures)


def _remarks(row: _Row) -> Remarks:
    if row.edge is not None:
        return remarks_on_edge(row.edge)
    return Remarks("failed", cause=row.failure)


def _reverse_barrier(row: _Row) -> Figure | None:
    return figure_of(row.jump, "reverse_barrier", "reverse_error")


def _back(row: _Row) -> Figure | None:
    return _reverse_barrier(row) if row.edge and row.edge.start is not row.edge.end else None


def _saddle_volume(survey: Survey, row: _Row) -> Figure | None:
    return relaxation_volume(row.jump.saddle, survey.host, row.jump.units) if row.jump else None


def _frequency(name: str, row: _Row) -> Figure | None:
    found = figure_of(row.jump, name)
    return found and Figure(found.value, found.error, is_rate=True)


def jumps_sheet(survey: Survey) -> Sheet:
    frequency = "attempt_frequency_at_zero_pressure"
    columns: list[Column[_Row]] = [
        Column("defect", lambda row: name_of_network(row.network), "Defect", role="matched"),
        Column("kind", lambda row: row.network.kind),
        Column("element", lambda row: row.network.element),
        Column(
            "start", lambda row: row.edge.start.name if row.edge else None, "From", role="matched"
        ),
        Column("end", lambda row: row.edge.end.name if row.edge else None),
        Column("name", lambda row: row.edge.name if row.edge else None),
        Column(
            "", lambda row: name_of_edge(row.edge) if row.edge else row.key, "Jump", role="matched"
        ),
        Column(
            "direction",
            lambda row: direction_of(survey, row.edge) if row.edge else None,
            "Along",
            role="matched",
        ),
        Column(
            "length",
            lambda row: float(lengths(row.edge.vector)) if row.edge else None,
            "Length",
            "Å",
            2,
            is_page_only=True,
        ),
        Column(
            "multiplicity",
            lambda row: row.edge.multiplicity if row.edge else None,
            "Mult.",
            decimals=0,
            is_page_only=True,
        ),
        measured(
            "barrier",
            lambda row: figure_of(row.jump, "barrier", "error"),
            "eV",
            "E_m",
            ENERGY_DECIMALS,
        ),
        measured("reverse_barrier", _reverse_barrier, "eV"),
        measured("", _back, "eV", "Back", ENERGY_DECIMALS, role=""),
        Column(
            "start_above_lowest", lambda row: row.edge.start.energy if row.edge else None, unit="eV"
        ),
        measured(frequency, partial(_frequency, frequency), "THz", "ν", 2),
        *(measured(name, partial(_frequency, name), "THz") for name in _FREQUENCIES),
        *component_columns(
            "vector", "Å", lambda row: row.edge.vector if row.edge else None, rank=1
        ),
        measured("saddle_relaxation_volume", partial(_saddle_volume, survey), "Å³"),
        *dipole_columns("saddle_dipole", lambda row: row.jump.saddle if row.jump else None),
        *dipole_columns("start_dipole", lambda row: row.jump.start if row.jump else None),
        *dipole_columns("end_dipole", lambda row: row.jump.end if row.jump else None),
        Column("key", lambda row: row.key),
        Column("file", lambda row: survey.file_of(row.key) if row.edge else None),
    ]
    return Sheet("Jumps", _CAPTION, tuple(columns), rows_of(columns, _rows(survey), _remarks))
