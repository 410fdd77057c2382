"""Chooses the chemical potentials of a survey, and says where each is from."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Union

from multipole_bc._checks import illegal_value
from multipole_bc._survey.references import Reference, is_gas
from multipole_bc.diagnostics import Diagnostic

# This is a potential in eV for some elements, or a limit such as "Ga-rich".
Choice = Union[Mapping[str, float], str, None]

# Potentials that are typed from a paper have two or three decimals, in eV.
_ROUNDING = 0.005


@dataclass(frozen=True)
class ChemicalPotentials:
    values: dict[str, float]
    references: dict[str, str]
    diagnostics: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True)
class Reservoirs:
    """`counts` are the atoms of each element in the host's cell. `rich` is the user's limit."""

    counts: Mapping[str, int]
    solutes: Sequence[str]
    given: Mapping[str, float]
    rich: str | None

    @classmethod
    def of(cls, choice: Choice, counts: Mapping[str, int], solutes: Sequence[str]) -> Reservoirs:
        """Check the user's choice. Of two equally common elements, the first is the rich one."""
        keyword, elements = "chemical_potentials", [*counts, *solutes]
        if isinstance(choice, str):
            limits = {f"{element}-rich": element for element in counts}
            if choice not in limits:
                raise illegal_value(choice, keyword, " or ".join([*limits, "values in eV"]))
            return cls(counts, solutes, {}, limits[choice])
        given = {} if choice is None else choice
        if not isinstance(given, Mapping) or not all(
            element in elements and _is_finite(value) for element, value in given.items()
        ):
            raise illegal_value(choice, keyword, f"energies in eV for any of {', '.join(elements)}")
        return cls(counts, solutes, {name: float(value) for name, value in given.items()}, None)

    @property
    def elements_with_reference(self) -> list[str]:
        """The elements whose own ground state is needed, if only to check a potential."""
        of_host = list(self.counts) if len(self.counts) > 1 else []
        return [*of_host, *(solute for solute in self.solutes if solute not in self.given)]

    def settle(self, host_energy: float, own: Mapping[str, Reference]) -> ChemicalPotentials:
        """`host_energy` is per atom, and `own` has the ground states of the elements."""
        values, words = dict(self.given), dict.fromkeys(self.given, "as given")
        dependent = self._dependent(own)
        for element in (*self.counts, *self.solutes):
            if element in values or element == dependent:
                continue
            energy, state = own[element].energy, own[element].words
            if energy is None:
                words[element] = f"unknown: {state}"
            else:
                values[element] = energy
                words[element] = f"{element}-rich: {state}" if element in self.counts else state
        if dependent is not None:
            words[dependent] = "unknown: it would follow from those of the other elements"
            if all(element in values for element in self.counts if element != dependent):
                rest = self._energy_of_cell(host_energy) - self._sum(values)
                values[dependent] = rest / self.counts[dependent]
                is_alone = len(self.counts) == 1
                words[dependent] = "the host itself" if is_alone else "from the host's energy"
        order = [*self.counts, *self.solutes]
        return ChemicalPotentials(
            {element: values[element] for element in order if element in values},
            {element: words[element] for element in order},
            (*self._doubts(host_energy, values, own), *_missing(order, values, words)),
        )

    def _dependent(self, own: Mapping[str, Reference]) -> str | None:
        """Return the element whose potential follows from the host's energy.

        By default it is one without a ground state, or a gas, or the rarest. That gives the
        metal-rich limit of a nitride, and the Ni-rich one of Ni3Al.
        """

        def rank(element: str) -> tuple[bool, bool, bool, int]:
            has_none = element in own and own[element].energy is None
            return element != self.rich, has_none, is_gas(element), -self.counts[element]

        free = [element for element in self.counts if element not in self.given]
        return max(reversed(free), key=rank, default=None)

    def _energy_of_cell(self, host_energy: float) -> float:
        return host_energy * sum(self.counts.values())

    def _sum(self, values: Mapping[str, float]) -> float:
        return sum(count * values.get(element, 0.0) for element, count in self.counts.items())

    def _doubts(
        self, host_energy: float, values: Mapping[str, float], own: Mapping[str, Reference]
    ) -> list[Diagnostic]:
        doubts = []
        mean = self._sum(values) / sum(self.counts.values())
        if set(self.counts) <= set(values) and abs(mean - host_energy) > _ROUNDING:
            doubts.append(
                Diagnostic(
                    code="chemical_potentials_inconsistent",
                    severity="warning",
                    message=f"The chemical potentials give the host {mean:.4f} eV per atom, but it "
                    f"has {host_energy:.4f}. So the formation energies are those of no "
                    "equilibrium. Leave one out, which then follows from the host's energy.",
                    values={"mean": mean, "energy_per_atom": host_energy},
                )
            )
        for element in set(self.counts) & set(values) & set(own):
            energy = own[element].energy
            if energy is not None and values[element] > energy + _ROUNDING:
                excess = values[element] - energy
                doubts.append(
                    Diagnostic(
                        code="element_would_precipitate",
                        severity="warning",
                        message=f"The chemical potential of {element} lies {excess:.3f} eV above "
                        f"its own ground state ({own[element].words}), so the host would "
                        "decompose. Check the chemical potentials, and the compound's stability.",
                        values={"element": element, "excess": excess},
                    )
                )
        return sorted(doubts, key=str)


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _missing(
    elements: Sequence[str], values: Mapping[str, float], words: Mapping[str, str]
) -> list[Diagnostic]:
    return [
        Diagnostic(
            code="no_chemical_potential",
            severity="warning",
            message=f"The chemical potential of {element} is {words[element]}. So the defects that "
            f"add or remove {element} have no formation energy. Give chemical_potentials.",
            values={"element": element},
        )
        for element in elements
        if element not in values
    ]
