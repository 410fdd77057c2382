"""Runs the parts of a survey side by side, and puts together the table of those that are done."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from dataclasses import replace
from itertools import combinations_with_replacement, product
from typing import Any, TypeVar

from multipole_bc._crystal.names import name_of
from multipole_bc._kinetics.explore import explore
from multipole_bc._survey.entries import entries_of, negative_energies
from multipole_bc._survey.jobs import Jobs
from multipole_bc._survey.pair_starts import Partner
from multipole_bc._survey.pairs import find_pairs
from multipole_bc._survey.point_defects import (
    PointDefect,
    Solved,
    States,
    find_states,
    mobile_states,
    point_defects_of,
    with_state_of_network,
    with_vibrations,
)
from multipole_bc._survey.references import is_gas
from multipole_bc._survey.request import Scope, Settings
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.networks import Network
from multipole_bc.surveys import Entry, Pair, Survey

T = TypeVar("T")

# A solute counts as an interstitial unless that state lies so far above its substitution, in eV.
# For a metal atom in a metal the gap is a self-interstitial's energy, which is about 3 eV or more.
_FAR_ABOVE = 2.0
# A task mostly waits for its jobs, so each gets a thread. No survey has nearly so many.
_MOST_TASKS = 10000


class Tasks:
    """Each task submits jobs and waits for them. Its choices depend on results, not on timing.

    `empty` is the table without rows.
    """

    def __init__(self, empty: Survey, scope: Scope, settings: Settings, jobs: Jobs) -> None:
        self._empty, self._scope, self._jobs = empty, scope, jobs
        self._crystal = empty.crystal
        self._search = settings.of_a_search if scope.search else None
        self._defects = point_defects_of(self._crystal, scope)
        self._threads = ThreadPoolExecutor(_MOST_TASKS, "multipole_bc-task")
        self._states: dict[PointDefect, Future[States]] = {}
        self._networks: dict[tuple[str, str], Future[Sequence[Network | Diagnostic]]] = {}
        self._rows: list[Future[Sequence[Entry | Pair | Network | Diagnostic]]] = []

    def tables(self) -> Generator[Survey, None, None]:
        """Give the table each time that it has grown. The last one is complete."""
        try:
            self._start()
            for future in as_completed(self._rows):
                if future.result():
                    yield self._table(complete=False)
            yield self._table(complete=True)
        finally:
            self._jobs.stop()
            self._threads.shutdown()

    def _start(self) -> None:
        """A task waits only for those that were started before it."""

        def add(what: str, task: Callable[..., Any], *arguments: object) -> Future[Any]:
            self._rows.append(self._threads.submit(self._guarded, what, task, *arguments))
            return self._rows[-1]

        for defect in self._defects:
            self._states[defect] = self._threads.submit(self._find_states, defect)
        if "jumps" in self._scope.parts:
            mobile = (one for one in self._defects if one.kind != "substitution")
            for kind, element in dict.fromkeys((one.kind, one.element) for one in mobile):
                what = f"the jumps of {kind}-{element}"
                self._networks[kind, element] = add(what, self._network, kind, element)
        for defect in self._defects:
            add(defect.key, self._entries, defect)
        vacancies = [one for one in self._defects if one.kind == "vacancy"]
        solutes = [one for one in self._defects if one.element in self._scope.solutes]
        if "pairs" in self._scope.parts:
            for two in (*combinations_with_replacement(vacancies, 2), *product(vacancies, solutes)):
                add(f"the pairs of {two[0].key} and {two[1].key}", self._pairs, *two)
        if {"pairs", "jumps"} & set(self._scope.parts):
            add("which solutes are interstitials", self._notes_on_solutes)

    def _guarded(self, what: str, task: Callable[..., T], *arguments: object) -> T | list[Any]:
        """One odd defect must not cost the table its other rows."""
        try:
            return task(*arguments)
        except Exception as error:
            self._jobs.raise_if_stopped()
            return [replace(_failure(what, error), severity="warning")]

    def _find_states(self, defect: PointDefect) -> States:
        try:
            return find_states(self._crystal, defect, self._jobs, self._search)
        except Exception as error:
            self._jobs.raise_if_stopped()
            return States(defect, failures=[(defect.key, defect.kind, _failure(defect.key, error))])

    def _states_in_turn(self, defect: PointDefect) -> Iterator[States]:
        """Give the states of the search, and then those that the defect's hops have left.

        Hops rarely change the lowest state, so the work on it need not wait for them.
        """
        states = self._states[defect].result()
        yield states
        future = self._networks.get((defect.kind, defect.element))
        for network in [] if future is None else future.result():
            if isinstance(network, Network):
                states = with_state_of_network(self._crystal, states, network, self._jobs)
        yield states

    def _entries(self, defect: PointDefect) -> Sequence[Entry]:
        for states in self._states_in_turn(defect):
            if self._scope.vibrations:
                states = with_vibrations(self._crystal, states, self._jobs)
        return entries_of(states, self._empty.chemical_potentials)

    def _pairs(self, first: PointDefect, second: PointDefect) -> Sequence[Pair]:
        if second.kind == "interstitial" and not self._is_interstitial(second.element):
            return []
        rows: dict[tuple[str, str], Sequence[Pair]] = {}
        for states in zip(self._states_in_turn(first), self._states_in_turn(second)):
            one, other = map(Partner.of_lowest, states)
            if one is None or other is None:
                return []
            if (keys := (one.lowest.key, other.lowest.key)) not in rows:
                prefix = f"pair-{first.key}+{second.key}{'-again' if rows else ''}"
                rows[keys] = find_pairs(one, other, self._scope.shells, self._jobs, prefix)
        return rows[keys]

    def _network(self, kind: str, element: str) -> Sequence[Network]:
        if element in self._scope.solutes and not self._is_interstitial(element):
            return []
        minima = sorted(
            (
                state
                for states in self._states_of(kind, element)
                for state in states.minima
                if states.of.site_of(state.core) == states.of.site
            ),
            key=lambda state: state.energy,
        )
        if not minima:
            return []
        mobile = mobile_states(kind, minima)
        known = [(state.key, state.core, state.defect) for state in mobile]
        prefix, tolerance = f"{kind}-{element}", self._jobs.entropy_tolerance
        network = explore(self._crystal, known, self._jobs, prefix, entropy_tolerance=tolerance)
        if mobile[0] is minima[0]:
            return [network]
        doubts = (_metastable(network, mobile[0], minima[0]), *network.diagnostics)
        return [replace(network, diagnostics=doubts)]

    def _notes_on_solutes(self) -> Sequence[Diagnostic]:
        return [_not_mobile(one) for one in self._scope.solutes if not self._is_interstitial(one)]

    def _states_of(self, kind: str, element: str) -> list[States]:
        alike = (one for one in self._defects if (one.kind, one.element) == (kind, element))
        return [self._states[defect].result() for defect in alike]

    def _is_interstitial(self, solute: str) -> bool:
        """A gas always counts: helium prefers a vacancy, but moves and binds as an interstitial.

        The energies are E − N e0, so that the answer does not depend on the chemical potentials.
        """

        def lowest(kind: str) -> float:
            minima = (one for states in self._states_of(kind, solute) for one in states.minima)
            return min((state.energy for state in minima), default=float("inf"))

        if solute in self._scope.mobile or is_gas(solute):
            return True
        return lowest("interstitial") < lowest("substitution") + _FAR_ABOVE

    def _table(self, *, complete: bool) -> Survey:
        rows = [row for future in self._rows if future.done() for row in future.result()]
        entries = tuple(row for row in rows if isinstance(row, Entry))
        pairs = tuple(row for row in rows if isinstance(row, Pair))
        doubts = [row for row in rows if isinstance(row, Diagnostic)]
        doubts += negative_energies(entries, self._crystal.elements)
        return replace(
            self._empty,
            entries=entries,
            all_pairs=pairs,
            networks={(row.kind, row.element): row for row in rows if isinstance(row, Network)},
            diagnostics=(*self._empty.diagnostics, *doubts, *_failed_rows([*entries, *pairs])),
            complete=complete,
        )


def _failure(what: str, error: Exception) -> Diagnostic:
    return Diagnostic(
        code="part_failed",
        severity="error",
        message=f"The survey could not work out {what} ({type(error).__name__}: {error}). Its "
        "other parts stand. Please report this, with the crystal and the potential.",
    )


def _metastable(network: Network, plain: Solved, lowest: Solved) -> Diagnostic:
    height = plain.energy - lowest.energy
    return Diagnostic(
        code="network_of_metastable_state",
        severity="warning",
        message=f"These are the jumps of the {network.element} {network.kind} on its own "
        f"sublattice. It is metastable there, {height:.2f} eV above the state "
        f"{name_of(lowest.core)}, whose antisite traps it. The diffusivity leaves that out.",
        values={"height": height, "key": lowest.key},
    )


def _not_mobile(solute: str) -> Diagnostic:
    return Diagnostic(
        code="solute_is_substitutional",
        severity="note",
        message=f"Interstitial {solute} lies more than {_FAR_ABOVE:g} eV above {solute} on a "
        f"lattice site, so it has no jumps or pairs here. Name {solute} in mobile to get them.",
        values={"element": solute},
    )


def _failed_rows(rows: Sequence[Entry | Pair]) -> list[Diagnostic]:
    keys = [row.key for row in rows if row.failure is not None]
    warning = Diagnostic(
        code="rows_failed",
        severity="warning",
        message=f"{len(keys)} of the survey's {len(rows)} rows have no result. Each says why.",
        values={"keys": keys},
    )
    return [warning] if keys else []
