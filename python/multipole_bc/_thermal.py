"""Turns a result's vibrations into free energies, concentrations and jump rates."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar

from multipole_bc._checks import positive_number
from multipole_bc.errors import InputError

if TYPE_CHECKING:
    from multipole_bc.results import ChemicalPotentials, Defect, Jump, Thermal

T = TypeVar("T")

# A temperature is one of a file's if they agree within the digits that the file has.
_SAME_TEMPERATURE = 1e-9
# The exponential of a larger number is no float.
_LARGEST_EXPONENT = 700.0


def free_energy(
    defect: Defect,
    temperature: float,
    potentials: ChemicalPotentials | None,
    zero_pressure: bool,
    quantum: bool,
) -> float:
    entropy = _known(defect.entropy_at_zero_pressure if zero_pressure else defect.entropy)
    heat = _heat(defect, temperature)
    if quantum:
        energy = _quantum(defect.free_energies, temperature, zero_pressure)
    else:
        energy = defect.formation_energy - heat * entropy
    if potentials is None:
        return energy
    return energy + defect.formation_energy_at(potentials) - defect.formation_energy


def concentration(
    defect: Defect,
    temperature: float,
    potentials: ChemicalPotentials | None,
    multiplicity: float,
    zero_pressure: bool,
    quantum: bool,
) -> float:
    count = positive_number(multiplicity, "multiplicity")
    energy = free_energy(defect, temperature, potentials, zero_pressure, quantum)
    if potentials is None and _changes_composition(defect):
        raise InputError(
            "The defect changes the crystal's composition, so its concentration depends on where "
            "its atoms come from. Give chemical_potentials={element: energy, ...}.",
            code="chemical_potential_missing",
        )
    return count * _boltzmann_factor(energy, _heat(defect, temperature))


def jump_rate(
    jump: Jump, temperature: float, zero_pressure: bool, quantum: bool, reverse: bool
) -> float:
    prefix, suffix = "reverse_" * reverse, "_at_zero_pressure" * zero_pressure
    frequency: float = _known(getattr(jump, f"{prefix}attempt_frequency{suffix}"))
    heat = _heat(jump, temperature)
    if quantum:
        return _quantum(jump.reverse_rates if reverse else jump.rates, temperature, zero_pressure)
    return frequency * _boltzmann_factor(jump.reverse_barrier if reverse else jump.barrier, heat)


def _known(value: T | None) -> T:
    if value is None:
        raise InputError(
            "The result has no vibrations. Repeat the call with vibrations=True, or the deck with "
            "vibrations yes. If that was given, a warning of the run says why it has none.",
            code="vibrations_missing",
        )
    return value


def _heat(result: Defect | Jump, temperature: float) -> float:
    return _known(result.units.boltzmann) * positive_number(temperature, "temperature")


def _boltzmann_factor(energy: float, heat: float) -> float:
    return math.exp(-energy / heat) if -energy < _LARGEST_EXPONENT * heat else math.inf


def _quantum(rows: Sequence[Thermal] | None, temperature: float, zero_pressure: bool) -> float:
    for row in rows or ():
        if math.isclose(row.temperature, temperature, rel_tol=_SAME_TEMPERATURE):
            return row.quantum_at_zero_pressure if zero_pressure else row.quantum
    known = [row.temperature for row in rows or ()]
    others = f", only at {', '.join(f'{one:.10g}' for one in known)}" if known else ""
    raise InputError(
        f"The result has no quantum value at the temperature {temperature:.10g}{others}. Repeat "
        f"the call with temperatures=[{temperature:.10g}].",
        code="temperature_missing",
        values={"temperature": float(temperature), "temperatures": known},
    )


def _changes_composition(defect: Defect) -> bool:
    """Tell whether the atoms that the defect adds are in other proportions than the host's."""
    basis, added = Counter(site.type for site in defect.host.basis), defect.atoms_added
    sites, total = len(defect.host.basis), sum(added.values())
    return any(added.get(kind, 0) * sites != basis[kind] * total for kind in {*basis, *added})
