"""Lays out the figures of a result as a table, in text and in HTML."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from multipole_bc._arrays import Array

if TYPE_CHECKING:
    from multipole_bc.results import Defect, Hop, Partner, Point, State, Step, Units

Rows = list[tuple[str, str]]
# The text is plain ASCII, because the output of a batch job may take no other characters.
_IN_ASCII = str.maketrans({"Å": "Angstrom", "²": "^2", "³": "^3", "±": "+/-"})


@dataclass(frozen=True)
class Table:
    """Each row has a name and a value. A value may have several lines."""

    title: str
    rows: Rows
    warnings: tuple[str, ...]


def pretty(unit: str) -> str:
    return unit.replace("Angstrom", "Å").replace("^2", "²").replace("^3", "³")


def with_error(value: float, error: float) -> str:
    """Write a value with its error, rounded to the second digit of the error."""
    if not 0 < error < math.inf:
        return f"{value:.10g} ± {error:g}"
    decimals = 1 - math.floor(math.log10(error))
    return (f"{value:.{decimals}f}" if 0 <= decimals <= 12 else f"{value:.10g}") + f" ± {error:.2g}"


def _without_noise(values: Array) -> Array:
    """Set to zero the components that are only noise beside the others."""
    return np.where(np.abs(values) < 1e-6 * np.linalg.norm(values), 0.0, values) + 0.0


def vector_text(values: Array) -> str:
    return "(" + ", ".join(f"{value:.6g}" for value in _without_noise(values)) + ")"


def _dipole(state: State, units: Units) -> str:
    unit = pretty(units.result_energy)
    cells = [[f"{value:.6g}" for value in row] for row in _without_noise(state.dipole)]
    width = max(len(cell) for row in cells for cell in row)
    lines = ["  ".join(cell.rjust(width) for cell in row) + f" {unit}" for row in cells]
    if state.dipole_error is not None:
        lines.append(f"± {state.dipole_error:.2g} {unit} in any component")
    return "\n".join(lines)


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
    ]
    return rows + ([("Points", _points(defect))] if _points(defect) else [])


def _partner_rows(hop: Hop | Step) -> Rows:
    """List the partners only if they differ in kind, as a vacancy and a solute do."""
    if len({partner.kind for partner in hop.partners}) < 2:
        return []
    length = pretty(hop.units.length)
    return [
        (f"Jump of {one.kind}", f"{vector_text(one.jump_vector)} {length} ({name_of(one)})")
        for one in hop.partners
    ]


def _step_rows(hop: Hop | Step) -> Rows:
    steps: tuple[Step, ...] = getattr(hop, "steps", ())
    return [
        (
            f"Step {number}",
            f"barrier {with_error(step.barrier, step.error)}, reverse "
            f"{with_error(step.reverse_barrier, step.reverse_error)} {pretty(hop.units.energy)}",
        )
        for number, step in enumerate(steps, 1)
        if len(steps) > 1
    ]


def hop_rows(hop: Hop | Step) -> Rows:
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
