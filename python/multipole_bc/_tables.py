"""Lays out the figures of a result as a table, in text and in HTML."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from multipole_bc._arrays import Array

if TYPE_CHECKING:
    from multipole_bc.results import Defect, Jump, Partner, Point, State, Step, Thermal, Units

Rows = list[tuple[str, str]]
# The text is plain ASCII, because the output of a batch job may take no other characters.
_IN_ASCII = str.maketrans({"Å": "Angstrom", "²": "^2", "³": "^3", "±": "+/-"})
# A table lists at most so many different frequencies, which fill one line.
_MOST_FREQUENCIES = 6


@dataclass(frozen=True)
class Table:
    """Each row has a name and a value. A value may have several lines."""

    title: str
    rows: Rows
    warnings: tuple[str, ...]


def pretty(unit: str) -> str:
    return unit.replace("Angstrom", "Å").replace("^2", "²").replace("^3", "³")


def _decimals(error: float) -> int:
    return 1 - math.floor(math.log10(error))


def with_error(value: float, error: float) -> str:
    """Write a value with its error, rounded to the second digit of the error."""
    if not 0 < error < math.inf:
        return f"{value:.10g} ± {error:g}"
    decimals = _decimals(error)
    return (f"{value:.{decimals}f}" if 0 <= decimals <= 12 else f"{value:.10g}") + f" ± {error:.2g}"


def _without_noise(values: Array) -> Array:
    """Set to zero the components that are only noise beside the others."""
    return np.where(np.abs(values) < 1e-6 * np.linalg.norm(values), 0.0, values) + 0.0


def vector_text(values: Array) -> str:
    return "(" + ", ".join(f"{value:.6g}" for value in _without_noise(values)) + ")"


def _matrix(values: Array, error: float | None, unit: str) -> str:
    cells = [[f"{value:.6g}" for value in row] for row in _without_noise(values)]
    width = max(len(cell) for row in cells for cell in row)
    lines = ["  ".join(cell.rjust(width) for cell in row) + f" {unit}" for row in cells]
    if error is not None:
        lines.append(f"± {error:.2g} {unit} in any component")
    return "\n".join(lines)


def _dipole(state: State, units: Units) -> str:
    return _matrix(state.dipole, state.dipole_error, pretty(units.result_energy))


def _polarizability_rows(name: str, state: State, units: Units) -> Rows:
    if state.polarizability is None:
        return []
    error = state.polarizability_error
    values = state.polarizability.round(_decimals(error)) if error else state.polarizability
    return [(name, _matrix(values, error, pretty(units.energy)))]


def _ensemble_rows(name: str, result: State | Jump, key: str, unit: str | None) -> Rows:
    """Give a row for the attribute `key` at the fixed lattice and at zero pressure, if known."""
    lines = []
    for suffix, ensemble in (("", "the fixed lattice"), ("_at_zero_pressure", "zero pressure")):
        value, error = getattr(result, key + suffix), getattr(result, f"{key}{suffix}_error", None)
        if value is not None:
            figure = f"{value:.5g}" if error is None else with_error(value, error)
            lines.append(f"{figure} {unit} at {ensemble}")
    return [(name, "\n".join(lines))] if lines else []


def _local_mode_rows(name: str, state: State, units: Units) -> Rows:
    if state.local_frequencies is None:
        return []
    counts = Counter(f"{frequency:.4g}" for frequency in state.local_frequencies)
    words = [word + f" ({count} times)" * (count > 1) for word, count in counts.items()]
    rest = sum(list(counts.values())[_MOST_FREQUENCIES:])
    text = f"{', '.join(words[:_MOST_FREQUENCIES])} {units.frequency}"
    return [(name, text + f", and {rest} more" * (rest > 0) if words else "none")]


def _temperature_rows(name: str, rows: Sequence[Thermal] | None, unit: str | None) -> Rows:
    return [
        (
            f"{name} at T = {row.temperature:g}",
            f"{row.classical:.5g} {unit} classical, {row.quantum:.5g} quantum, at the fixed "
            f"lattice\n{row.classical_at_zero_pressure:.5g} {unit} classical, "
            f"{row.quantum_at_zero_pressure:.5g} quantum, at zero pressure",
        )
        for row in rows or ()
    ]


def _modes(count: int | None) -> str:
    return "not counted" if count is None else f"{count}, a {'SADDLE' if count else 'minimum'}"


def name_of(point: Point | Partner) -> str:
    return point.element or f"type {point.type}"


def _points(state: State) -> str:
    kinds = {
        "vacant site": state.vacant_sites,
        "extra atom": state.extra_atoms,
        "substitution": state.substitutions,
    }
    return ", ".join(
        f"{count} {kind}{'s' * (count != 1)} ({name})"
        for kind, points in kinds.items()
        for name, count in Counter(map(name_of, points)).items()
    )


def _state_rows(defect: Defect, unit: str) -> Rows:
    if defect.unstable_modes == 0 and not defect.states and (_points(defect) or defect.prelog):
        return [("Lower states", 'not sought: this minimum is local, see stability="search"')]
    return [
        (
            f"State {number}",
            f"{with_error(state.formation_energy, state.error)} {unit}, symmetry "
            f"{state.point_group}, found {state.times_found} time{'s' * (state.times_found != 1)}"
            f"{', your start' * state.is_start}",
        )
        for number, state in enumerate(defect.states, 1)
    ]


def defect_rows(defect: Defect) -> Rows:
    units, line = defect.units, defect.line
    energy, length = pretty(units.result_energy), pretty(units.length)
    result = f"{with_error(defect.formation_energy, defect.error)} {energy}"
    rows = [("Formation energy", result)]
    if line is not None and line.position is not None:
        rows = [
            ("Core energy", f"{result}, for a core radius of |b|"),
            ("Prelog factor", f"{line.prelog:.7g} {energy}"),
            ("Burgers vector", f"{vector_text(line.burgers)} {length}"),
            ("Core position", f"{vector_text(line.position)} {length}"),
        ]
    if line is not None:
        rows.append(("Period", f"{vector_text(line.period)} {length}"))
    if (cell := defect.cell_formation_energy) is not None:
        miss = cell - defect.formation_energy
        rows.append(("In your cell", f"{cell:.8g} {energy}, which is {miss:+.2g} off"))
    rows += [
        ("Dipole", _dipole(defect, units)),
        ("Relaxation volume", f"{defect.relaxation_volume:.6g} {pretty(units.volume)}"),
        ("Unstable modes", _modes(defect.unstable_modes)),
        *_state_rows(defect, energy),
        *_ensemble_rows("Formation entropy", defect, "entropy", "k_B"),
        *_ensemble_rows("Zero-point energy", defect, "zero_point_energy", energy),
        *_local_mode_rows("Local modes", defect, units),
        *_temperature_rows("Free energy", defect.free_energies, energy),
        *_polarizability_rows("Polarisability", defect, units),
    ]
    return rows + ([("Points", _points(defect))] if _points(defect) else [])


def _partner_rows(hop: Jump) -> Rows:
    """List the partners only if they differ in kind, as a vacancy and a solute do."""
    if len({partner.kind for partner in hop.partners}) < 2:
        return []
    length = pretty(hop.units.length)
    return [
        (f"Jump of {one.kind}", f"{vector_text(one.jump_vector)} {length} ({name_of(one)})")
        for one in hop.partners
    ]


def _step_text(step: Step) -> str:
    text = (
        f"barrier {with_error(step.barrier, step.error)}, reverse "
        f"{with_error(step.reverse_barrier, step.reverse_error)} {pretty(step.units.energy)}"
    )
    forth = step.attempt_frequency_at_zero_pressure
    back = step.reverse_attempt_frequency_at_zero_pressure
    if forth is None or back is None:
        return text
    unit = step.units.frequency
    return f"{text}\nattempt frequency {forth:.4g}, reverse {back:.4g} {unit} at zero pressure"


def _step_rows(hop: Jump) -> Rows:
    steps: tuple[Step, ...] = getattr(hop, "steps", ())
    return [(f"Step {n}", _step_text(step)) for n, step in enumerate(steps, 1) if len(steps) > 1]


def _rate_rows(hop: Jump) -> Rows:
    units, saddle, unit = hop.units, hop.saddle, hop.units.frequency
    imaginary = saddle.imaginary_frequency
    energy = pretty(units.energy)
    return [
        *_ensemble_rows("Attempt frequency", hop, "attempt_frequency", unit),
        *_ensemble_rows("Reverse frequency", hop, "reverse_attempt_frequency", unit),
        *_temperature_rows("Rate", hop.rates, unit),
        *_temperature_rows("Reverse rate", hop.reverse_rates, unit),
        *([] if imaginary is None else [("Imaginary frequency", f"{imaginary:.4g} {unit}")]),
        *_ensemble_rows("Saddle's zero-point energy", saddle, "zero_point_energy", energy),
        *_local_mode_rows("Saddle's local modes", saddle, units),
    ]


def hop_rows(hop: Jump) -> Rows:
    units = hop.units
    energy, volume = pretty(units.energy), pretty(units.volume)
    volumes = hop.saddle.relaxation_volume, hop.start.relaxation_volume
    return [
        ("Barrier", f"{with_error(hop.barrier, hop.error)} {energy}"),
        ("Reverse barrier", f"{with_error(hop.reverse_barrier, hop.reverse_error)} {energy}"),
        ("Saddle's dipole", _dipole(hop.saddle, units)),
        (
            "Relaxation volume",
            "{:.6g} {unit} at the saddle, {:.6g} at the start".format(*volumes, unit=volume),
        ),
        ("Unstable modes", f"{hop.saddle.unstable_modes} at the saddle"),
        ("Jump vector", f"{vector_text(hop.jump_vector)} {pretty(units.length)}"),
        *_partner_rows(hop),
        *_step_rows(hop),
        *_rate_rows(hop),
        *_polarizability_rows("Saddle's polarisability", hop.saddle, units),
    ]


def table_of(result: Any) -> Table:
    is_hop = hasattr(result, "barrier")
    if is_hop and not hasattr(result, "steps"):
        return Table("Step of a hop" + ", UNFINISHED" * (not result.complete), hop_rows(result), ())
    kind = "Hop" if is_hop else "Dislocation" if result.prelog else "Defect"
    title = f"{kind} in the infinite crystal" if result.complete else f"{kind}, UNFINISHED"
    # The diagnostics of a deck's file tell more than the few warnings that `load` repeats.
    warnings = tuple(one.message for one in result.diagnostics) or result.warnings
    return Table(title, hop_rows(result) if is_hop else defect_rows(result), warnings)


def as_text(table: Table) -> str:
    width = max(len(name) for name, _ in table.rows)
    lines = [table.title]
    for name, value in table.rows:
        lines.append(f"  {name:<{width}}  " + value.replace("\n", "\n" + " " * (width + 4)))
    lines += [f"  Warning: {warning}" for warning in table.warnings]
    return "\n".join(lines).translate(_IN_ASCII).encode("ascii", "backslashreplace").decode()


def rows_as_html(rows: Rows) -> str:
    """Give each cell a style of its own, because a notebook aligns all cells to the right."""
    lines = []
    for name, value in rows:
        font = ";font-family:monospace;white-space:pre" if "\n" in value else ""
        lines.append(
            f'<tr><th style="text-align:left;vertical-align:top">{escape(name)}</th>'
            f'<td style="text-align:left{font}">{escape(value)}</td></tr>'
        )
    return "<table>" + "\n".join(lines) + "</table>"


def as_html(table: Table) -> str:
    rows = table.rows + [("Warning", warning) for warning in table.warnings]
    return f"<div><b>{escape(table.title)}</b>{rows_as_html(rows)}</div>"
