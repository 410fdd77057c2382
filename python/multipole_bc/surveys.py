"""The table that `survey` returns, and its rows.

Energies are in eV and lengths in Å. Tensors and positions are in the axes of the user's crystal.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, get_args

from multipole_bc._arrays import Array
from multipole_bc._checks import illegal_value
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import InputError
from multipole_bc.results import Defect, Hop, Host

if TYPE_CHECKING:
    from multipole_bc._crystal.cores import Core
    from multipole_bc._crystal.perfect import PerfectCrystal
    from multipole_bc.networks import Network

Kind = Literal["vacancy", "interstitial", "substitution"]
KINDS: tuple[Kind, ...] = get_args(Kind)
# These warnings concern the survey's own start. A row names the state in which it has ended.
_ABOUT_THE_START = ("core_changed", "defect_left_site")


@dataclass(frozen=True)
class Entry:
    """One state of one point defect, which is a row of `defects.csv`."""

    key: str
    """The name of the result's files in the folder `results`."""
    kind: Kind
    """It is `"vacancy"`, `"interstitial"` or `"substitution"`, which may be an antisite."""
    element: str
    """The element that a vacancy removes, or that any other defect adds."""
    site: str
    """The label of the host's site, such as `"Cu"` or `"Ga1"`. An interstitial has `""`."""
    name: str
    """The name of the relaxed state, such as `"⟨100⟩ dumbbell"`."""
    point_group: str = ""
    """The Hermann-Mauguin symbol. It is empty if the calculation has failed."""
    multiplicity: int | None = None
    """The number of equivalent places and orientations in each primitive cell.

    With it, `Defect.concentration` gives the number of defects per primitive cell, not per atom.
    """
    formation_energy: float | None = None
    """The energy at the survey's chemical potentials. It is None if one of those is unknown."""
    is_lowest: bool = False
    """This is true for the lowest minimum of this kind, element and site."""
    defect: Defect | None = field(default=None, repr=False)
    """The whole result. Its own `formation_energy` is E − N e0."""
    core: Core | None = field(default=None, repr=False, compare=False)
    """The atoms around the defect."""
    failure: Diagnostic | None = None
    """The reason why there is no result."""
    energy_above_lowest: float | None = None
    """The energy above the lowest minimum of this kind, element and site."""
    note: str = ""
    """What a reader of this row should know, beyond the warnings of its result."""

    @property
    def is_saddle(self) -> bool:
        """This is true for a state that only its symmetry holds. It is never the lowest."""
        return self.defect is not None and bool(self.defect.unstable_modes)

    @property
    def error(self) -> float | None:
        """The error estimate of the formation energy."""
        return None if self.defect is None else self.defect.error

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings of the result, except that it is a saddle or has left its start."""
        return _warnings_of(self.defect, "saddle", *_ABOUT_THE_START)


@dataclass(frozen=True)
class Pair:
    """Two point defects in one neighbour shell, which is a row of `pairs.csv`."""

    key: str
    """The name of the result's files in the folder `results`."""
    first: tuple[Kind, str]
    """The kind and the element of the first defect, which is a vacancy."""
    second: tuple[Kind, str]
    shell: int
    """The number of the shell, from 1. Pairs that differ by symmetry alone share a number."""
    distance: float
    """The distance between the two sites in the perfect crystal."""
    multiplicity: int
    """The number of such pairs in each primitive cell, which is what a concentration needs.

    A pair of like defects counts once, so the nearest divacancy of fcc has 6, and not 12.
    """
    binding_energy: float | None = None
    """It is positive if they are bound, and None if they have not stayed in this shell."""
    error: float | None = None
    """The error estimate of the binding energy."""
    defect: Defect | None = field(default=None, repr=False)
    """The result for the two together."""
    failure: Diagnostic | None = None
    """The reason why there is no result."""
    note: str = ""
    """What has become of a pair that has not stayed, or another doubt."""
    sites: tuple[str, str] = ("", "")
    """The label of each defect's site. An interstitial has the name of its lowest state."""
    direction: str = ""
    """The direction from the first to the second, such as `"⟨110⟩"`."""

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings of the result, except that it has left its start."""
        return _warnings_of(self.defect, *_ABOUT_THE_START)


@dataclass(frozen=True, eq=False, repr=False)
class Survey:
    """The point defects of one crystal under one potential. It prints as a table."""

    name: str
    """The name of the potential."""
    pair_style: str
    pair_coeff: tuple[str, ...]
    """The lines of `pair_coeff`."""
    crystal: PerfectCrystal
    """The relaxed crystal, with its `atoms`, its `space_group` and its distinct `sites`."""
    host: Host
    """The lattice, the energy per atom and the elastic constants of that crystal."""
    chemical_potentials: Mapping[str, float]
    """The chemical potential of each element. One that the potential cannot give is missing."""
    references: Mapping[str, str]
    """For each element, where its chemical potential is from, or why there is none."""
    entries: tuple[Entry, ...] = ()
    """Each state of each defect. The states of one defect follow each other, lowest first."""
    all_pairs: tuple[Pair, ...] = ()
    networks: Mapping[tuple[str, str], Network] = field(default_factory=dict)
    """The network of jumps for each kind and element of mobile defect."""
    diagnostics: tuple[Diagnostic, ...] = ()
    """The warnings about the survey as a whole. Each row has those of its own result."""
    complete: bool = True
    """This is false for the part of a table that `load` gives for a stopped survey."""

    def __repr__(self) -> str:
        from multipole_bc._survey_report.table import as_text, for_stream

        return for_stream(as_text(self), sys.stdout)

    def _repr_html_(self) -> str:
        from multipole_bc._survey_report.table import as_html

        return as_html(self)

    def file_of(self, key: str) -> str:
        """Return the path of the YAML file of a row's result, within the survey's folder."""
        return f"results/{key}.yaml"

    def states(self, kind: str, element: str, site: str | None = None) -> list[Entry]:
        """Return the rows of one defect, with its saddles and its failures.

        `site` is a site's label, or the element whose sites are meant. By default all sites count.
        """
        _check_kind(kind)
        labels = {one.label for one in self.crystal.sites if site in (one.label, one.element)}
        rows = [
            entry
            for entry in self.entries
            if (entry.kind, entry.element) == (kind, element)
            and (site is None or entry.site in labels)
        ]
        if not rows:
            known = [_words(one.kind, one.element, one.site) for one in self.entries]
            raise self._lacks(_words(kind, element, site), known)
        return rows

    def lowest(self, kind: str, element: str, site: str | None = None) -> Defect:
        """Return the lowest minimum of a `"vacancy"`, an `"interstitial"` or a `"substitution"`.

        Without a `site`, it is the lowest on any site, at the survey's chemical potentials. The
        result's own `formation_energy` is E − N e0, so for a solute or in a compound use its
        `formation_energy_at(survey.chemical_potentials)`.
        """
        rows = self.states(kind, element, site)
        minima = [row.defect for row in rows if row.is_lowest and row.defect is not None]
        if not minima:
            causes = dict.fromkeys(row.failure.message for row in rows if row.failure)
            wanted = _words(kind, element, site)
            raise InputError(
                " ".join([f"The survey has found no minimum of the {wanted}.", *causes]),
                code="no_minimum_in_survey",
                values={"wanted": wanted},
            )
        if len(minima) == 1:
            return minima[0]
        # All of them add or remove the same element, so its own chemical potential cancels.
        potentials = {element: 0.0, **self.chemical_potentials}
        return min(minima, key=lambda defect: defect.formation_energy_at(potentials))

    def pairs(self, kind: str, element: str, other_kind: str, other_element: str) -> list[Pair]:
        """Return the pairs of these two defects, by distance. Their order does not matter."""
        _check_kind(kind)
        _check_kind(other_kind)
        wanted = [(kind, element), (other_kind, other_element)]
        rows = [one for one in self.all_pairs if sorted([one.first, one.second]) == sorted(wanted)]
        if not rows:
            known = [_pair_words(one.first, one.second) for one in self.all_pairs]
            raise self._lacks(_pair_words(*wanted), known)
        return sorted(rows, key=lambda pair: pair.distance)

    def network(self, kind: str, element: str) -> Network:
        """Return the network of jumps of a `"vacancy"` or an `"interstitial"`."""
        _check_kind(kind)
        if (kind, element) not in self.networks:
            known = [f"network of the {_words(*one)}" for one in self.networks]
            raise self._lacks(f"network of the {_words(kind, element)}", known)
        return self.networks[kind, element]

    def jumps(self, kind: str, element: str) -> list[Hop]:
        """Return the hops of that defect's network, lowest barrier first."""
        return list(self.network(kind, element).hops)

    def diffusivity(
        self, kind: str, element: str, temperature: float, *, zero_pressure: bool = True
    ) -> Array:
        """Return the 3 × 3 diffusion tensor of one such defect at this temperature, in Å²/ps."""
        return self.network(kind, element).diffusivity(temperature, zero_pressure=zero_pressure)

    def _lacks(self, wanted: str, known: list[str]) -> InputError:
        others = f" It has: {'; '.join(dict.fromkeys(known))}." if known else ""
        remedy = "Check parts and solutes" if self.complete else "Run it again to finish it"
        return InputError(
            f"The survey has no {wanted}.{others} {remedy}.",
            code="not_in_survey",
            values={"wanted": wanted},
        )


def _warnings_of(defect: Defect | None, *left_out: str) -> tuple[Diagnostic, ...]:
    return tuple(one for one in (defect.diagnostics if defect else ()) if one.code not in left_out)


def _check_kind(kind: str) -> None:
    if kind not in KINDS:
        raise illegal_value(kind, "kind", '"vacancy", "interstitial" or "substitution"')


def _words(kind: str, element: str, site: str | None = None) -> str:
    return f"{element} {kind}" + (f" on {site}" if site and site != element else "")


def _pair_words(first: tuple[str, str], second: tuple[str, str]) -> str:
    return f"pair of {_words(*first)} and {_words(*second)}"
