"""Finds the states of one point defect: its symmetric starts, and what a search adds to them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from ase.data import atomic_numbers

from multipole_bc._arrays import Array, lengths
from multipole_bc._crystal import starts
from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.names import name_of
from multipole_bc._crystal.perfect import SAME_POINT, PerfectCrystal
from multipole_bc._kinetics.frequencies import CHEAP_SYMMETRY, LOOSE_ENTROPY
from multipole_bc._survey.jobs import Jobs, Outcome
from multipole_bc._survey.relaxations import Relaxation
from multipole_bc._survey.request import Scope
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.networks import Network
from multipole_bc.results import Defect
from multipole_bc.surveys import Kind

# Metastable states of a search are solved up to this energy above the lowest, in eV. At 2000 K,
# such a state has 0.3% of the lowest one's weight.
WINDOW = 1.0
# A bond-order potential has dozens of states in that window. So many of them are solved.
_MOST_METASTABLE = 6
# Metastable states get entropies up to this energy above the lowest, in eV. At 1000 K, such a state
# has 0.3% of the lowest one's weight.
_ENTROPY_WINDOW = 0.5
# Results whose energies differ by more than this and their errors, in eV, are different states.
SAME_ENERGY = 0.01


@dataclass(frozen=True)
class PointDefect:
    """A point defect is known by the atoms that it adds and removes. `site` is a site's label."""

    kind: Kind
    element: str
    site: str = ""

    @property
    def key(self) -> str:
        if self.kind == "substitution":
            return f"{self.element}-on-{self.site}"
        return f"{self.kind}-{self.site or self.element}"

    def starts(self, crystal: PerfectCrystal) -> list[Core]:
        if self.kind == "vacancy":
            return [starts.vacancy_start(crystal, self.site)]
        if self.kind == "substitution":
            return [starts.substitution_start(crystal, self.site, self.element)]
        return starts.interstitial_starts(crystal, self.element)

    def place_of(self, core: Core) -> Array:
        """Return an interstitial's centre, or the lattice site that any other state belongs to."""
        if self.kind == "interstitial":
            return core.center
        sites = core.sites[
            core.site_numbers == atomic_numbers[core.crystal.site(self.site).element]
        ]
        # A vacancy that has become another vacancy and an antisite belongs to the antisite's place.
        is_changed = (lengths(sites[:, None] - core.points) < SAME_POINT).any(axis=1)
        sites = sites[is_changed] if is_changed.any() else sites
        place: Array = sites[np.argmin(lengths(sites - core.center).round(3))]
        return place

    def site_of(self, core: Core) -> str:
        """An element may have several sites, and a defect may move from one to another."""
        return self.site and core.crystal.site_at(self.place_of(core)).label


def point_defects_of(crystal: PerfectCrystal, scope: Scope) -> list[PointDefect]:
    def substitutions(element: str) -> list[PointDefect]:
        sites = (site for site in crystal.sites if site.element != element)
        return [PointDefect("substitution", element, site.label) for site in sites]

    defects = []
    if "vacancies" in scope.parts:
        defects += [PointDefect("vacancy", site.element, site.label) for site in crystal.sites]
    if "antisites" in scope.parts:
        defects += [one for element in crystal.elements for one in substitutions(element)]
    if "interstitials" in scope.parts:
        defects += [PointDefect("interstitial", element) for element in crystal.elements]
    for solute in scope.solutes:
        defects += [*substitutions(solute), PointDefect("interstitial", solute)]
    return defects


@dataclass(frozen=True)
class Solved:
    """A state that has been solved to the tolerance."""

    key: str
    defect: Defect
    core: Core
    notes: tuple[str, ...] = ()

    @property
    def energy(self) -> float:
        return self.defect.formation_energy

    @property
    def is_minimum(self) -> bool:
        return not self.defect.unstable_modes

    def is_same(self, core: Core, energy: float, error: float) -> bool:
        is_near = abs(self.energy - energy) < SAME_ENERGY + self.defect.error + error
        return is_near and self.core.is_equivalent(core)

    def with_note(self, note: str) -> Solved:
        return replace(self, notes=(*self.notes, note))


@dataclass
class States:
    """`solved` has the distinct states, lowest first. A failure has a key, a name and a cause."""

    of: PointDefect
    solved: list[Solved] = field(default_factory=list)
    failures: list[tuple[str, str, Diagnostic]] = field(default_factory=list)

    @property
    def minima(self) -> list[Solved]:
        return [state for state in self.solved if state.is_minimum]

    @property
    def lowest(self) -> Solved | None:
        return next(iter(self.minima), None)

    def add(self, crystal: PerfectCrystal, outcome: Outcome, name: str) -> Solved | None:
        """Return the state that the outcome is, be it new or known. `name` serves a failure."""
        defect = outcome.defect
        if defect is None:
            assert outcome.failure is not None
            self.failures.append((outcome.key, name, outcome.failure))
            return None
        new = Solved(outcome.key, defect, Core.of(crystal, defect, defect.frame))
        for known in self.solved:
            # A shallow minimum may lie so near to a saddle that their atoms agree.
            if known.is_minimum == new.is_minimum or not new.is_minimum:
                if known.is_same(new.core, new.energy, defect.error):
                    return known
        self.solved = sorted([*self.solved, new], key=lambda state: state.energy)
        return new

    def note(self, key: str, note: str) -> None:
        self.solved = [one.with_note(note) if one.key == key else one for one in self.solved]


def find_states(
    crystal: PerfectCrystal, defect: PointDefect, jobs: Jobs, search: Mapping[str, Any] | None
) -> States:
    """`search` has the keywords of the search. Without it, each saddle is only left downhill."""
    states = States(defect)
    cores = defect.starts(crystal)
    started = [Relaxation(jobs, f"{defect.key}-start{n}", one) for n, one in enumerate(cores, 1)]
    names = [name_of(core) for core in cores]
    ends = [states.add(crystal, one.outcome(), name) for one, name in zip(started, names)]
    has_searched = search is not None and _search(crystal, states, jobs, search)
    if not has_searched:
        _escape(crystal, states, jobs)
    if defect.kind == "interstitial":
        _note_lost_starts(states, zip(names, ends))
    _drop_other_sites(states)
    if states.lowest is not None:
        if not has_searched:
            states.note(states.lowest.key, "There was no search, so a lower state may exist.")
        elif states.solved[0].energy < states.lowest.energy - SAME_ENERGY:
            states.note(states.lowest.key, "A saddle is lower, so a lower minimum exists.")
    return states


def _search(
    crystal: PerfectCrystal, states: States, jobs: Jobs, keywords: Mapping[str, Any]
) -> bool:
    """Search from the lowest state so far, and solve the low states that are new."""
    if not states.solved:
        return False
    key = states.of.key
    outcome = Relaxation(jobs, f"{key}-search", states.solved[0].core, **keywords).outcome()
    states.add(crystal, outcome, "search for lower states")
    if outcome.defect is None:
        return False
    ceiling, new = states.solved[0].energy + WINDOW, []
    for number, found in enumerate(outcome.defect.states[1:], 2):
        if found.formation_energy < ceiling:
            core = Core.of(crystal, found, found.frame)
            if not any(s.is_same(core, found.formation_energy, found.error) for s in states.minima):
                new.append((f"{key}-state{number}", core))
    for one in [Relaxation(jobs, *start, stability="escape") for start in new[:_MOST_METASTABLE]]:
        states.add(crystal, one.outcome(), name_of(one.core))
    if states.lowest is not None and (left := len(new[_MOST_METASTABLE:])):
        note = (
            f"The search has found {left} more states within {WINDOW:g} eV, which are not listed."
        )
        states.note(states.lowest.key, note)
    return True


def _escape(crystal: PerfectCrystal, states: States, jobs: Jobs) -> None:
    saddles = [state for state in states.solved if not state.is_minimum]
    for one in [Relaxation(jobs, f"{s.key}-escape", s.core, stability="escape") for s in saddles]:
        states.add(crystal, one.outcome(), f"minimum below the {name_of(one.core)}")


def _note_lost_starts(states: States, ends: Iterable[tuple[str, Solved | None]]) -> None:
    """Say what has become of each start that has no row, since a reader will look for it."""
    names = {name_of(state.core) for state in states.solved}
    lost: dict[str, dict[str, None]] = {}
    for name, end in ends:
        if end is not None and name not in names:
            lost.setdefault(end.key, {})[name] = None
    for key, origins in lost.items():
        states.note(key, f"These starts relax to it: {', '.join(origins)}.")


def _drop_other_sites(states: States) -> None:
    """A state on another site has its row there, unless this site has no minimum of its own."""
    own = [state for state in states.solved if states.of.site_of(state.core) == states.of.site]
    if any(state.is_minimum for state in own):
        states.solved = own
    elif (lowest := states.lowest) is not None:
        states.note(lowest.key, f"It has moved to the site {states.of.site_of(lowest.core)}.")


def mobile_states(kind: str, minima: Sequence[Solved]) -> Sequence[Solved]:
    """Return the minima, lowest first, from which a defect's jumps are sought.

    A vacancy that has become another vacancy and an antisite is two defects. No short hop moves
    both, so the network is then that of the plain vacancy.
    """
    if kind != "vacancy" or not minima[0].defect.substitutions:
        return minima
    return [state for state in minima if not state.defect.substitutions] or minima


def with_state_of_network(
    crystal: PerfectCrystal, states: States, network: Network, jobs: Jobs
) -> States:
    """A hop may pass through a lower minimum than the search has found. That becomes the lowest."""
    of, lowest = states.of, states.lowest
    own = [one for one in network.states if of.site_of(one.core) == of.site]
    if lowest is None or not own:
        return states
    known = next((one for one in own if one.key == lowest.key), None)
    if known is not None and own[0].energy > known.energy - SAME_ENERGY:
        return states
    outcome = Relaxation(jobs, f"{of.key}-from-hop", own[0].core, stability="escape").outcome()
    wider = replace(states, failures=list(states.failures))
    new = wider.add(crystal, outcome, own[0].name)
    if new is not None and new.key == outcome.key:
        wider.note(new.key, "A hop has led to this state, so still lower ones may exist.")
    return wider


def _is_symmetric(state: Solved) -> bool:
    return len(state.core.stabiliser) >= CHEAP_SYMMETRY


def with_vibrations(crystal: PerfectCrystal, states: States, jobs: Jobs) -> States:
    """Solve some minima once more. Vibrations cost too much to give them to every state.

    A network does not need these entropies, since each of its jumps brings those of its ends.
    """
    rough = {"entropy_tolerance": jobs.entropy_tolerance or LOOSE_ENTROPY}
    if (lowest := states.lowest) is None:
        return states
    started = {
        state.key: Relaxation(
            jobs,
            f"{state.key}-vib",
            state.core,
            vibrations=True,
            **({} if state is lowest and _is_symmetric(state) else rough),
        )
        for state in states.minima
        if state is lowest
        or (_is_symmetric(state) and state.energy < lowest.energy + _ENTROPY_WINDOW)
    }

    def vibrating(state: Solved) -> Solved:
        outcome = started[state.key].outcome()
        if outcome.failure is not None:
            return state.with_note(f"It has no entropy. {outcome.failure}")
        defect = outcome.defect
        assert defect is not None
        core = Core.of(crystal, defect, defect.frame)
        if not state.is_same(core, defect.formation_energy, defect.error):
            fall = state.energy - defect.formation_energy
            return state.with_note(
                f"It is hardly a minimum, and has no entropy: when solved again, it has changed "
                f"and fallen by {fall:.3f} eV."
            )
        return Solved(outcome.key, defect, core, state.notes)

    solved = [vibrating(state) if state.key in started else state for state in states.solved]
    return replace(states, solved=solved)
