"""Repeats the jumps that matter with vibrations, which gives their attempt frequencies.

The threshold is the energy of the lowest saddle that lets the defect travel in three dimensions.
"""

from __future__ import annotations

from itertools import count
from typing import TYPE_CHECKING

import numpy as np
from ase import Atoms

from multipole_bc._kinetics.assembly import joined_steps, network_of
from multipole_bc._kinetics.candidates import cells_for
from multipole_bc._kinetics.catalogue import Catalogue, FoundStep
from multipole_bc._kinetics.rates import ROOM_HEAT, share_beyond
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.results import Hop

if TYPE_CHECKING:
    from multipole_bc._survey.jobs import Jobs

# Each jump of the lowest state gets its frequency, up to this energy in eV above the threshold.
_RATE_WINDOW = 0.5
# The other jumps go without if together they hold less than this share of the diffusivity, at these
# values of k_B T in eV, which are 290 K and 1160 K.
_NEGLIGIBLE = 0.005
_HEATS = (ROOM_HEAT, 0.1)
# A frequency gets the default tolerance only if its saddle is at most this far above the threshold,
# in eV, and has at least so many symmetry operations.
_ABOUT_AS_HIGH = 0.1
CHEAP_SYMMETRY = 4
# This is the tolerance of the others. The dumbbell of iron then has an error of 4%, and takes less
# than a fifth of the time.
LOOSE_ENTROPY = 0.1


def add_frequencies(catalogue: Catalogue, jobs: Jobs, prefix: str, may_loosen: bool) -> None:
    """Repeat each step that matters with vibrations: from its saddle, or else from its ends."""
    steps = joined_steps(catalogue)
    wanted = [catalogue.steps.index(steps[n]) for n in _edges_that_matter(catalogue)]
    keys = (f"{prefix}-rate{number:02d}" for number in count(1))
    causes: dict[int, tuple[str, Diagnostic]] = {}
    for cells_of in (_saddle_cell, _end_cells):
        futures = {}
        for index in wanted:
            found = catalogue.steps[index]
            is_loose = may_loosen and not _deserves_precision(catalogue, found)
            more = {"entropy_tolerance": LOOSE_ENTROPY} if is_loose else {}
            atoms, final = cells_of(found)
            key = next(keys)
            futures[index] = jobs.barrier(key, atoms, final, images=True, vibrations=True, **more)
        for index, future in futures.items():
            outcome = future.result()
            if isinstance(outcome.result, Hop):
                catalogue.add(outcome.key, outcome.result, only_known=True)
            causes[index] = outcome.key, outcome.failure or _no_frequency(catalogue.steps[index])
        wanted = [index for index in wanted if not catalogue.steps[index].has_rate]
    catalogue.failures += [causes[index] for index in wanted]


def _deserves_precision(catalogue: Catalogue, found: FoundStep) -> bool:
    carries = found.step.saddle.formation_energy <= catalogue.threshold() + _ABOUT_AS_HIGH
    return carries and len(found.cores[1].stabiliser) >= CHEAP_SYMMETRY


def _saddle_cell(found: FoundStep) -> tuple[Atoms, Atoms | None]:
    return found.cores[1].in_cell(), None


def _end_cells(found: FoundStep) -> tuple[Atoms, Atoms | None]:
    start, _, end = found.cores
    leads_up = found.step.barrier >= found.step.reverse_barrier
    return cells_for(start, end) if leads_up else cells_for(end, start)


def _edges_that_matter(catalogue: Catalogue) -> list[int]:
    network = network_of(catalogue)
    lowest = network.states[0]
    ceiling = catalogue.threshold() - catalogue.states[catalogue.lowest].energy + _RATE_WINDOW
    kept = np.ones(len(network.edges), dtype=bool)
    for index, edge in reversed(list(enumerate(network.edges))):
        if edge.energy > ceiling or lowest not in (edge.start, edge.end):
            kept[index] = False
            kept[index] = any(share_beyond(network, heat, kept) > _NEGLIGIBLE for heat in _HEATS)
    return [int(index) for index in np.flatnonzero(kept)]


def _no_frequency(found: FoundStep) -> Diagnostic:
    return Diagnostic(
        code="frequency_not_found",
        severity="warning",
        message=f"The jump with a barrier of {found.step.barrier:.3g} eV has no attempt frequency. "
        "Its repeat with vibrations has found another saddle or other ends, or has given none.",
        values={"barrier": found.step.barrier, "key": found.key},
    )
