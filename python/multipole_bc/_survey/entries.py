"""Turns the states of one point defect into rows of the table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from multipole_bc._crystal.names import name_of
from multipole_bc._survey.point_defects import Solved, States
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.surveys import Entry


def entries_of(states: States, potentials: Mapping[str, float]) -> Sequence[Entry]:
    """Return the rows: the lowest minimum, the other states by energy, and the failures."""
    of, lowest = states.of, states.lowest
    rows = [
        Entry(
            state.key,
            of.kind,
            of.element,
            of.site,
            name=name_of(state.core),
            point_group=state.core.point_group,
            multiplicity=state.core.multiplicity,
            formation_energy=_formation_energy(state, potentials),
            is_lowest=state is lowest,
            defect=state.defect,
            core=state.core,
            energy_above_lowest=None if lowest is None else state.energy - lowest.energy,
            note=" ".join(state.notes),
        )
        for state in sorted(states.solved, key=lambda state: state is not lowest)
    ]
    failed = (
        Entry(key, of.kind, of.element, of.site, name, failure=failure)
        for key, name, failure in states.failures
    )
    return [*rows, *failed]


def negative_energies(entries: Sequence[Entry], host: Sequence[str]) -> list[Diagnostic]:
    """Warn if a defect of the host's own elements would form without any heat."""
    negative = [
        entry
        for entry in entries
        if entry.is_lowest and entry.element in host and (entry.formation_energy or 0.0) < 0
    ]
    warning = Diagnostic(
        code="negative_formation_energy",
        severity="warning",
        message="At these chemical potentials the perfect crystal is not stable, since these have "
        f"negative formation energies: {', '.join(entry.name for entry in negative)}. Another "
        "phase bounds its range. Give chemical_potentials within that range.",
        values={"keys": [entry.key for entry in negative]},
    )
    return [warning] if negative else []


def _formation_energy(state: Solved, potentials: Mapping[str, float]) -> float | None:
    is_known = set(state.core.atoms_added) <= set(potentials)
    return state.defect.formation_energy_at(potentials) if is_known else None
