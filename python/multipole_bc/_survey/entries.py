"""Turns the states of one point defect into rows of the table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from multipole_bc._crystal.names import name_of
from multipole_bc._survey.point_defects import Solved, States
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


def _formation_energy(state: Solved, potentials: Mapping[str, float]) -> float | None:
    is_known = set(state.core.atoms_added) <= set(potentials)
    return state.defect.formation_energy_at(potentials) if is_known else None
