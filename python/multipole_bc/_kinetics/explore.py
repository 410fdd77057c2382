"""Finds the jumps of one mobile defect. See "Finding the jumps" in docs/diffusion.md.

Each choice depends only on earlier results, and never on the order in which they arrive. So a
survey that starts again asks for the same hops under the same keys.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, count, islice
from typing import TYPE_CHECKING

import numpy as np

from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._kinetics.assembly import network_of
from multipole_bc._kinetics.candidates import Candidate, candidates_between, cells_for
from multipole_bc._kinetics.catalogue import Catalogue
from multipole_bc._kinetics.frequencies import add_frequencies
from multipole_bc._kinetics.images import Route
from multipole_bc._kinetics.reach import reach_of
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.networks import Network
from multipole_bc.results import Hop, State

if TYPE_CHECKING:
    from multipole_bc._survey.jobs import Jobs

# The centre of a hop's end lies within this many bond lengths, which include the second neighbours
# of bcc. For the lowest state the radius grows until its images hang together.
_RADIUS = 1.3
# Hops are tried up to this factor times the length of the one that lets the defect travel. The pure
# translation of a ⟨110⟩ dumbbell in bcc has 1.33, and a jump to a second neighbour in fcc has 1.41.
_ABOUT_AS_SHORT = 1.38
# This wider factor holds for the first rotation, and while the images are not all connected. It
# also limits the hops between two different states, from the shortest of those.
_LONGER = 1.6
# A hop is not tried if its ends are joined already by saddles below this share of the height that
# the defect needs to travel. It could only speed up a motion that is fast anyway.
_FAST = 0.75
# A state gets hops of its own up to this energy, in eV, above the saddle that lets the defect
# travel. At 1000 K that is a Boltzmann factor of 3%. With no such saddle it is the second number
# above the lowest state.
_STATE_WINDOW = 0.3
_WINDOW_IF_TRAPPED = 1.0
# A state that falls into a lower one over less than this barrier, in eV, gets no hops of its own.
# Such hops are slow to converge, and slide into the paths of the lower state.
_SHALLOW = 0.01
# The most hops between images of the lowest state, and the most others.
_MAIN_HOPS = 16
_OTHER_HOPS = 20
# Once the defect travels, the lowest state is left after so many hops in a row that have only
# repeated known steps.
_IN_VAIN = 3
# So many hops run side by side once the defect travels. Until then each hop may make the next
# needless, so they run one by one.
_BATCH = 3


def explore(
    crystal: PerfectCrystal,
    minima: Sequence[tuple[str, Core, State]],
    jobs: Jobs,
    prefix: str,
    entropy_tolerance: float | None = None,
) -> Network:
    """Return the network of the defect that has these minima, each with its key and its core.

    An `entropy_tolerance` that the user has given holds for every frequency.
    """
    catalogue = Catalogue(crystal)
    for key, core, state in sorted(minima, key=lambda one: round(one[2].formation_energy, 6)):
        catalogue.place_of(key, core, state)
    search = _Search(catalogue, jobs, prefix)
    search.run()
    if jobs.vibrations:
        add_frequencies(catalogue, jobs, prefix, may_loosen=entropy_tolerance is None)
    return network_of(catalogue, list(search.notes()))


class _Search:
    """Runs hops without vibrations, which cost a twentieth of those with them."""

    def __init__(self, catalogue: Catalogue, jobs: Jobs, prefix: str) -> None:
        self.catalogue, self._jobs = catalogue, jobs
        self._keys = (f"{prefix}-hop{number:02d}" for number in count(1))
        self._lists: dict[tuple[int, int, bool], list[Candidate]] = {}
        self._tried: set[Route] = set()
        self._spent: set[frozenset[int]] = set()  # A hop of these pairs has found nothing new.
        self._loose_ends: set[int] = set()  # Hops have ended in these states, short of their aims.
        self._length = 0.0  # The longest hop that the lowest state has needed to travel.
        self._travels = False
        self._in_vain = 0  # The lowest state's latest hops that have found nothing new.

    def run(self) -> None:
        main, others, lowest = _MAIN_HOPS, _OTHER_HOPS, self.catalogue.lowest
        while True:
            size = _BATCH if self.catalogue.reach()[1] else 1
            if main and (batch := self._main_candidates()[: min(main, size)]):
                main -= len(batch)
                self._length = self._length if self._travels else batch[-1].length
            elif others and (batch := self._other_candidates()[: min(others, size)]):
                others -= len(batch)
            else:
                return
            self._try(batch)
            self._travels = self.catalogue.reach()[0].dimensions == 3
            if lowest != self.catalogue.lowest:
                lowest, main, self._in_vain = self.catalogue.lowest, max(main, _MAIN_HOPS // 2), 0
                self._length = max(self._length, self._between(lowest, lowest)[0].length)

    def notes(self) -> Iterator[Diagnostic]:
        if left := len(self._main_candidates()) + len(self._other_candidates()):
            yield Diagnostic(
                code="hops_left_untried",
                severity="warning",
                message=f"The search for jumps has stopped after {len(self._tried)} hops, and left "
                f"at least {left} longer or higher ones untried. One may open a faster path.",
                values={"tried": len(self._tried), "left": left},
            )

    def _try(self, batch: Sequence[Candidate]) -> None:
        images, states = self.catalogue.images, self.catalogue.states
        futures = []
        for _, route, start, end in batch:
            self._tried.add(route)
            last = states[end.state].core.moved(images.operation_to(end))
            cells = cells_for(states[start.state].core, last)
            key = next(self._keys)
            futures.append(self._jobs.barrier(key, *cells, images=True, vibrations=False))
        for candidate, future in zip(batch, futures):
            outcome, known = future.result(), len(self.catalogue.steps)
            if isinstance(outcome.result, Hop):
                final = self.catalogue.add(outcome.key, outcome.result)
                if final is not None and final != candidate.end.state:
                    self._loose_ends.add(final)
            pair = frozenset((candidate.start.state, candidate.end.state))
            if len(self.catalogue.steps) == known:
                self._spent.add(pair)
            if pair == {self.catalogue.lowest}:
                is_repeat = len(self.catalogue.steps) == known and outcome.failure is None
                self._in_vain = self._in_vain + 1 if is_repeat else 0
            if outcome.failure is not None:
                self.catalogue.failures.append((outcome.key, outcome.failure))

    def _main_candidates(self) -> list[Candidate]:
        """Return the hops between images of the lowest state that are still to try."""
        known = self._between(self.catalogue.lowest, self.catalogue.lowest)
        is_connected = self.catalogue.reach()[1]
        if self._travels and self._in_vain >= _IN_VAIN:
            return []
        factor = _ABOUT_AS_SHORT if is_connected else _LONGER
        rotations = [one for one in known if np.allclose(one.start.position, one.end.position)]
        first = rotations[0].route if rotations else None
        return [
            one for one in known if self._is_open(one, _LONGER if one.route == first else factor)
        ]

    def _other_candidates(self) -> list[Candidate]:
        """Return the next hop of each other pair of low states. Low and short ones come first."""
        states, lowest = self.catalogue.states, self.catalogue.lowest
        heights = [max(state.energy - states[lowest].energy, 0.0) for state in states]
        ceiling = self.catalogue.threshold() - states[lowest].energy + _STATE_WINDOW
        ceiling = ceiling if math.isfinite(ceiling) else _WINDOW_IF_TRAPPED
        low = {n for n, height in enumerate(heights) if height < ceiling} - self._shallow_states()
        waiting: list[Candidate] = []
        pairs = list(combinations_with_replacement(sorted(low, key=lambda n: (heights[n], n)), 2))
        # However high a loose end is, one more hop may close the path that has led there.
        pairs += [(lowest, state) for state in sorted(self._loose_ends - low)]
        for pair in pairs:
            if pair != (lowest, lowest) and frozenset(pair) not in self._spent:
                known = self._between(*pair)
                if pair[0] != pair[1]:
                    known = [one for one in known if one.length <= _LONGER * known[0].length]
                waiting += islice((one for one in known if self._is_open(one, _ABOUT_AS_SHORT)), 1)
        return sorted(waiting, key=lambda one: one.length * (1 + heights[one.end.state] / ceiling))

    def _shallow_states(self) -> set[int]:
        return {
            place.state
            for found in self.catalogue.steps
            for place, depth, fall in (
                (found.start, found.step.barrier, found.step.reverse_barrier),
                (found.end, found.step.reverse_barrier, found.step.barrier),
            )
            if depth < _SHALLOW < fall
        }

    def _is_open(self, candidate: Candidate, factor: float) -> bool:
        catalogue = self.catalogue
        done = self._tried | {found.route for found in catalogue.steps}
        if candidate.route in done or (self._travels and candidate.length > factor * self._length):
            return False
        bottom = catalogue.states[catalogue.lowest].energy
        ceiling = bottom + _FAST * (catalogue.threshold() - bottom)
        return not catalogue.joins(candidate.start, candidate.end, ceiling)

    def _between(self, first: int, second: int) -> list[Candidate]:
        is_main = first == second == self.catalogue.lowest
        if (first, second, is_main) not in self._lists:
            images, cores = self.catalogue.images, [state.core for state in self.catalogue.states]
            for power in count(1):
                radius = _RADIUS**power * self.catalogue.crystal.bond_length
                found = candidates_between(images, cores, first, second, radius)
                if not is_main or self._would_connect(found):
                    break
            self._lists[first, second, is_main] = found
        return self._lists[first, second, is_main]

    def _would_connect(self, candidates: Sequence[Candidate]) -> bool:
        images, nothing = self.catalogue.images, np.zeros((3, 3))
        links = [link for one in candidates for link in images.links(0, *one[2:], 1, nothing)]
        return bool(links) and reach_of(links[0].start, links).has_every_cell
