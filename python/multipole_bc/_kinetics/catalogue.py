"""Collects the distinct minima and saddles that the steps of hops pass through."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._kinetics.candidates import goes_nowhere
from multipole_bc._kinetics.images import Images, Place, Route
from multipole_bc._kinetics.reach import Reach, least_height, reach_of
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.networks import EdgeImage
from multipole_bc.results import Frame, Hop, State, Step

# Two energies may be those of one state if they differ by less than their errors and this margin,
# in eV. It allows for error bars that are too small on a rough potential.
_SAME_ENERGY = 0.002
# States with one energy are compared again with this tolerance, in bond lengths. The frames of a
# path come from a small ball, in which a soft mode such as a crowdion's tail relaxes differently.
_LOOSE_MATCH = 0.1
# A path is well below a saddle from this energy on, in eV. It is twice k_B T at room temperature.
_WELL_BELOW = 0.05
# These warnings are about the way of a whole hop, and say nothing against its single steps.
_OF_WHOLE_HOP = {"hop_has_minima", "hop_ends_elsewhere", "hop_stuck", "hop_finds_lower_state"}


@dataclass
class FoundState:
    key: str
    core: Core
    energy: float
    error: float


@dataclass(frozen=True, eq=False)
class FoundStep:
    """One elementary jump. The cores and the places are where its hop has them."""

    key: str
    hop: Hop
    step: Step
    cores: tuple[Core, Core, Core]
    """The start, the saddle and the end."""
    start: Place
    end: Place
    route: Route
    diagnostics: tuple[Diagnostic, ...]

    @property
    def has_rate(self) -> bool:
        known = (self.step.attempt_frequency, self.step.start.entropy, self.step.end.entropy)
        return all(value is not None for value in known)


class Catalogue:
    def __init__(self, crystal: PerfectCrystal) -> None:
        self.crystal, self.images = crystal, Images(crystal)
        self.states: list[FoundState] = []
        self.steps: list[FoundStep] = []
        self.links: list[EdgeImage] = []
        self.failures: list[tuple[str, Diagnostic]] = []
        self._hilltops: dict[int, tuple[Step, tuple[Frame, ...]]] = {}  # By index in `failures`.
        self._thresholds: dict[tuple[int, int], float] = {}

    @property
    def lowest(self) -> int:
        """The index of the lowest state. A later one must be clearly lower than the first."""
        lowest = min(range(len(self.states)), key=lambda index: self.states[index].energy)
        gain = self.states[0].energy - self.states[lowest].energy
        return lowest if gain > self.states[0].error + self.states[lowest].error else 0

    def reach(self) -> tuple[Reach, bool]:
        """Tell where the lowest state can get to, and whether that includes all of its images."""
        lowest = self.lowest
        reach = reach_of(self.images.site_of(self.images.homes[lowest]), self.links)
        own = {n for n, site in enumerate(self.images.sites) if site.state == lowest}
        return reach, reach.has_every_cell and own <= reach.sites

    def threshold(self) -> float:
        """Return the energy that lets the lowest state travel in three dimensions, or infinity."""
        known = len(self.steps), self.lowest
        if known not in self._thresholds:
            heights = [found.step.saddle.formation_energy for found in self.steps]
            site = self.images.site_of(self.images.homes[self.lowest])
            self._thresholds[known] = least_height(site, self.links, heights, 3)
        return self._thresholds[known]

    def joins(self, start: Place, end: Place, ceiling: float) -> bool:
        """Tell whether known steps with saddles below the ceiling lead from here to there."""
        low = [
            link
            for link in self.links
            if self.steps[link.edge].step.saddle.formation_energy < ceiling
        ]
        direct = self.images.links(0, start, end, 1, np.zeros((3, 3)))[0]
        return reach_of(direct.start, low) == reach_of(direct.start, [*low, direct])

    def place_of(self, key: str, core: Core, state: State) -> Place:
        """Recognise a minimum as the image of a known state, or add it as a new one."""
        if (place := self._known_place(core, state)) is None:
            self.states.append(FoundState(key, core, state.formation_energy, state.error))
            return self.images.add(core.center, (one.rotation for one in core.stabiliser))
        if state.error < (known := self.states[place.state]).error:
            known.energy, known.error = state.formation_energy, state.error
        return place

    def _known_place(self, core: Core, state: State) -> Place | None:
        for tolerance in (None, _LOOSE_MATCH * self.crystal.bond_length):
            for index, known in enumerate(self.states):
                if tolerance is None or _agree(known.energy, known.error, state):
                    for operation in known.core.operations_onto(core, tolerance):
                        turn = self.images.turn_of(operation.rotation)
                        return Place(index, turn, operation(known.core.center))
        return None

    def detours(self) -> dict[int, Step]:
        """Return the failed steps that only cross a hilltop beside a known path, by their index.

        A saddle with several unstable modes proves that a lower path joins its ends. That is no
        reason for doubt if such a path is known, and the defect travels well below that saddle.
        """
        found = {}
        for index, (step, frames) in self._hilltops.items():
            ceiling = step.saddle.formation_energy - _WELL_BELOW
            if self.threshold() < ceiling:
                start, end = (
                    self._known_place(Core.of(self.crystal, state, frame), state)
                    for state, frame in ((step.start, frames[0]), (step.end, frames[-1]))
                )
                if start is not None and end is not None and self.joins(start, end, ceiling):
                    found[index] = step
        return found

    def add(self, key: str, hop: Hop, only_known: bool = False) -> int | None:
        """Take up the sound steps of a hop that has its frames. The others become failures.

        Return the state in which the last sound step ends. With `only_known`, a step can only
        replace a copy of itself, and nothing is a failure.
        """
        final = None
        for number, (step, frames) in enumerate(steps_with_frames(hop), 1):
            try:
                first, saddle, last = self._cores_of(step, frames)
            except ValueError as cause:
                if not only_known:
                    if frames is not None and (step.saddle.unstable_modes or 0) > 1:
                        self._hilltops[len(self.failures)] = step, frames
                    self.failures.append((key, _not_used(number, step, str(cause))))
                continue
            start, end = self.place_of(key, first, step.start), self.place_of(key, last, step.end)
            route, final = self.images.class_of(start, end), end.state
            # An exchange of like atoms that leaves the defect as it was moves nothing.
            if not goes_nowhere(route):
                warnings = tuple(
                    one
                    for one in hop.diagnostics
                    if one.code not in _OF_WHOLE_HOP and one.values.get("step", number) == number
                )
                cores = (first, saddle, last)
                found = FoundStep(key, hop, step, cores, start, end, route, warnings)
                if not self._is_known(found) and not only_known:
                    self.links += links_of(self.images, len(self.steps), found)
                    self.steps.append(found)
        return final

    def _cores_of(self, step: Step, frames: tuple[Frame, ...] | None) -> list[Core]:
        """Return the start, the saddle and the end, or raise ValueError for a doubtful step."""
        if step.saddle.unstable_modes != 1:
            raise ValueError(f"Its saddle has {step.saddle.unstable_modes} unstable modes.")
        if step.start.unstable_modes or step.end.unstable_modes:
            raise ValueError("One of its ends is no minimum.")
        if min(step.barrier, step.reverse_barrier) < -_SAME_ENERGY:
            raise ValueError("Its saddle lies below one of its ends.")
        if frames is None or not step.complete:
            raise ValueError("It has not converged, or its path is not whole.")
        states = (step.start, step.saddle, step.end)
        cores = [Core.of(self.crystal, state, frame) for state, frame in zip(states, frames)]
        if any(core.atoms_added != self.states[0].core.atoms_added for core in cores):
            raise ValueError("Its atoms do not show the same defect.")
        return cores

    def _is_known(self, new: FoundStep) -> bool:
        """Tell whether a step has this saddle already, and keep the better of the two."""
        for index, old in enumerate(self.steps):
            if self._share_saddle(old, new):
                if old.route == new.route and _merit(new) > _merit(old):
                    self.steps[index] = new
                return True
        return False

    def _share_saddle(self, old: FoundStep, new: FoundStep) -> bool:
        saddle = old.step.saddle
        if not _agree(saddle.formation_energy, saddle.error, new.step.saddle):
            return False
        # Between the same two states, the energy alone is nearly proof.
        tolerance = _LOOSE_MATCH * self.crystal.bond_length if old.route == new.route else None
        return old.cores[1].is_equivalent(new.cores[1], tolerance)


def links_of(images: Images, edge: int, found: FoundStep) -> list[EdgeImage]:
    order = len(found.cores[1].stabiliser)
    return images.links(edge, found.start, found.end, order, found.step.saddle.dipole)


def _merit(found: FoundStep) -> tuple[bool, bool, bool]:
    """Of two copies of a step, prefer one with a rate, then one that leads up, then a whole hop."""
    leads_up = found.step.barrier > found.step.reverse_barrier - _SAME_ENERGY
    return found.has_rate, leads_up, len(found.hop.steps) == 1


def _agree(energy: float, error: float, state: State) -> bool:
    return abs(energy - state.formation_energy) < error + state.error + _SAME_ENERGY


def steps_with_frames(hop: Hop) -> Iterator[tuple[Step, tuple[Frame, ...] | None]]:
    """Give each step with the frames of its start, its saddle and its end, if it has them."""
    first = 0
    for step in hop.steps:
        last = first + len(step.path.kind) - 1
        is_saddle = np.array(step.path.kind) == "saddle"
        top = first + int(np.argmax(np.where(is_saddle, step.path.energy, -np.inf)))
        has_frames = is_saddle.any() and last < len(hop.frames)
        yield step, tuple(hop.frames[n] for n in (first, top, last)) if has_frames else None
        first = last


def _not_used(number: int, step: Step, cause: str) -> Diagnostic:
    return Diagnostic(
        code="step_not_used",
        severity="warning",
        message=f"Step {number} of the hop, with a barrier of {step.barrier:.3g} eV, is left out "
        f"of the network. {cause}",
        values={"step": number, "barrier": step.barrier},
    )
