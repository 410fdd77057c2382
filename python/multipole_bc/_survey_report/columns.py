"""The columns and the remarks that several sheets have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from multipole_bc._arrays import Array
from multipole_bc._survey_report.figures import Figure
from multipole_bc._survey_report.sheet import Column, Remarks, Status
from multipole_bc.diagnostics import Diagnostic

if TYPE_CHECKING:
    from multipole_bc.results import Host, State, Units
    from multipole_bc.surveys import Entry, Pair

T = TypeVar("T")

# Energies are shown to 0.1 meV at most, which is finer than any potential is true.
ENERGY_DECIMALS = 4
_VECTOR = {"x": (0,), "y": (1,), "z": (2,)}
_TENSOR = {"xx": (0, 0), "yy": (1, 1), "zz": (2, 2), "yz": (1, 2), "xz": (0, 2), "xy": (0, 1)}


def defect_name(kind: str, element: str, site: str = "") -> str:
    if kind == "substitution":
        return f"{element} on {site}" if site else f"{element} substitution"
    return f"{site or element} vacancy" if kind == "vacancy" else f"{element} {kind}"


def figure(value: float | None, error: float | None) -> Figure | None:
    return None if value is None else Figure(value, error)


def figure_of(result: object, name: str, error: str = "") -> Figure | None:
    """Read an attribute with its error, from a result that may be missing."""
    return figure(getattr(result, name, None), getattr(result, error or f"{name}_error", None))


def relaxation_volume(state: State | None, host: Host, units: Units | None) -> Figure | None:
    """The error is what that of each component of the dipole can add up to."""
    if state is None:
        return None
    if state.dipole_error is None or units is None or units.to_pressure is None:
        return Figure(state.relaxation_volume, None)
    compliance = np.linalg.inv(host.elastic_constants / units.to_pressure)
    factor = float(np.abs(compliance[:3].sum(axis=0)).sum())
    return Figure(state.relaxation_volume, factor * state.dipole_error)


def component_columns(
    name: str, unit: str, read: Callable[[T], Array | None], *, rank: int
) -> list[Column[T]]:
    """Give a column for each component of a vector, or of a symmetric tensor."""

    def component(index: tuple[int, ...], item: T) -> float | None:
        values = read(item)
        return None if values is None else float(values[index])

    indices = (_VECTOR if rank == 1 else _TENSOR).items()
    return [Column(f"{name}_{axes}", partial(component, at), unit=unit) for axes, at in indices]


def dipole_columns(name: str, read: Callable[[T], State | None]) -> list[Column[T]]:
    return [
        *component_columns(name, "eV", lambda item: getattr(read(item), "dipole", None), rank=2),
        Column(f"{name}_error", lambda item: getattr(read(item), "dipole_error", None), unit="eV"),
    ]


def remarks(status: Status, diagnostics: Iterable[Diagnostic], *notes: str) -> Remarks:
    """Sort the diagnostics into warnings and notes, and drop those that repeat another."""
    distinct = dict.fromkeys(diagnostics)
    words = [*notes, *(one.message for one in distinct if one.severity == "note")]
    warnings = tuple(one for one in distinct if one.severity != "note")
    return Remarks(status, warnings, " ".join(filter(None, words)))


def remarks_on(row: Entry | Pair, if_sound: Status) -> Remarks:
    """A failure beside a result concerns only a part of it, and so counts as a warning."""
    defect, status = row.defect, if_sound
    if defect is None:
        return Remarks("ok" if row.failure is None else "failed", note=row.note, cause=row.failure)
    if not defect.complete:
        status = "unfinished"
    elif defect.unstable_modes != 0:
        status = "unchecked" if defect.unstable_modes is None else "saddle"
    return remarks(status, [*row.diagnostics, *filter(None, [row.failure])], row.note)
