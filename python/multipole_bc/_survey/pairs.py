"""The binding energies of two point defects, by neighbour shell."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from multipole_bc._arrays import lengths
from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.names import name_of
from multipole_bc._crystal.perfect import FIRST_NEIGHBOURS, SAME_POINT
from multipole_bc._crystal.starts import Shell, neighbour_shells
from multipole_bc._survey.jobs import Jobs, Outcome
from multipole_bc._survey.pair_starts import Partner, starts_in
from multipole_bc._survey.point_defects import Solved
from multipole_bc._survey.relaxations import Relaxation
from multipole_bc.surveys import Pair

# All lengths here are in bond lengths.
# A pair has stayed in its shell if no atom has moved so far. An atom halfway to a vacant site
# has moved by 0.5, and the neighbours of a reconstructed vacancy move by up to 0.35.
_STAYED = 0.4
# Nearest neighbours are still that pair until an atom has finished a jump. So a large solute that
# shares two sites with its vacancy counts, as it does in papers.
_NEAREST_STAYED = 0.7
# Only the atoms within this distance of the pair tell whether it has stayed.
_WATCHED = 2.0


@dataclass(frozen=True)
class _Trial:
    """`move` is the farthest that an atom has gone from the start, in bond lengths."""

    shell: Shell
    state: Solved
    move: float


def find_pairs(first: Partner, second: Partner, count: int, jobs: Jobs, prefix: str) -> list[Pair]:
    """Return a row for each distinct pair in the `count` nearest shells."""
    crystal = first.lowest.core.crystal
    shells = neighbour_shells(crystal, first.place, second.place, count, first.of == second.of)
    keys = [f"{prefix}-{n}" for n in range(1, len(shells) + 1)]
    plans = []
    for key, shell in zip(keys, shells):
        starts, is_every = starts_in(shell, first, second)
        relaxations = [
            Relaxation(jobs, f"{key}-start{n}", start, stability="escape")
            for n, start in enumerate(starts, 1)
        ]
        plans.append((starts, relaxations, is_every))
    trials, rows = [], []
    for key, shell, (starts, relaxations, is_every) in zip(keys, shells, plans):
        outcomes = [one.outcome() for one in relaxations]
        for start, outcome in zip(starts, outcomes):
            if (defect := outcome.defect) is not None:
                state = Solved(outcome.key, defect, Core.of(crystal, defect, defect.frame))
                trials.append(_Trial(shell, state, _largest_move(start, state.core)))
        rows.append(_empty_row(key, shell, first, second, outcomes, is_every))
    return [_filled(row, shell, trials, first, second) for row, shell in zip(rows, shells)]


def _largest_move(start: Core, end: Core) -> float:
    bond = start.crystal.bond_length
    near = lengths(start.positions[:, None] - start.points).min(axis=1) < _WATCHED * bond
    distances = lengths(start.positions[near, None] - end.positions)
    distances[start.numbers[near, None] != end.numbers] = np.inf
    return float(distances.min(axis=1).max()) / bond


def _empty_row(
    key: str,
    shell: Shell,
    first: Partner,
    second: Partner,
    outcomes: Sequence[Outcome],
    is_every: bool,
) -> Pair:
    failed = [outcome for outcome in outcomes if outcome.defect is None]
    notes = [] if is_every else ["Not all orientations of the two cores were tried."]
    if not outcomes:
        notes = ["The two cores overlap at this distance."]
    elif 0 < len(failed) < len(outcomes):
        notes += [f"{len(failed)} of {len(outcomes)} starts have failed. {failed[0].failure}"]
    notes += dict.fromkeys(filter(None, map(_other_origin, (first, second))))
    has_failed = bool(failed) and len(failed) == len(outcomes)
    return Pair(
        key=failed[0].key if has_failed else key,
        first=(first.of.kind, first.of.element),
        second=(second.of.kind, second.of.element),
        shell=shell.number,
        distance=shell.distance,
        multiplicity=_pairs_per_cell(shell, first, second),
        failure=failed[0].failure if has_failed else None,
        note=" ".join(notes),
        sites=(first.of.site, second.of.site or name_of(second.lowest.core)),
        direction=shell.direction,
    )


def _other_origin(partner: Partner) -> str:
    """Papers count from the plain defect, so say if the lowest state has several parts."""
    name = name_of(partner.lowest.core)
    if " + " not in name:
        return ""
    return f"The binding energy counts from the lowest state of {partner.of.key}, which is {name}."


def _pairs_per_cell(shell: Shell, first: Partner, second: Partner) -> int:
    """A pair of like defects is a neighbour of each of its two ends, and must count once."""
    ends = first.lowest.core.crystal.site(first.of.site).multiplicity * shell.multiplicity
    return ends // 2 if first.of == second.of else ends


def _filled(
    row: Pair, shell: Shell, trials: Sequence[_Trial], first: Partner, second: Partner
) -> Pair:
    """Take the lowest trial that is still this pair, or else say what has become of the pair."""
    own = sorted((one for one in trials if one.shell is shell), key=lambda one: one.state.energy)
    if not own:
        return row
    fates = [(_fate(trial, trials, second), trial) for trial in own]
    fate, best = min(fates, key=lambda pair: pair[0] is not None)
    state = best.state
    binding = first.lowest.energy + second.lowest.energy - state.energy
    row = replace(row, key=state.key, defect=state.defect)
    if fate is not None:
        side = "below" if binding > 0 else "above"
        note = f"{fate}, and ends {abs(binding):.3f} eV {side} the separate defects."
        return replace(row, note=f"{note} {row.note}".strip())
    note = f"It has reconstructed to: {name_of(state.core)}." if best.move > _STAYED else ""
    error = state.defect.error + first.lowest.defect.error + second.lowest.defect.error
    return replace(row, binding_energy=binding, error=error, note=f"{note} {row.note}".strip())


def _fate(trial: _Trial, trials: Sequence[_Trial], second: Partner) -> str | None:
    """Return None if the pair has stayed in its shell."""
    state = trial.state
    if second.of.kind == "interstitial" and len(state.core.empty_sites) == 0:
        return f"It recombines to {name_of(state.core)}"
    twins = [
        other
        for other in trials
        if other.move < trial.move
        and other.state.is_same(state.core, state.energy, state.defect.error)
    ]
    # A state belongs to the shell whose start is nearest to it.
    nearest = min([trial, *twins], key=lambda one: one.move)
    is_bonded = nearest.shell.distance < FIRST_NEIGHBOURS * min(t.shell.distance for t in trials)
    if nearest.move > (_NEAREST_STAYED if is_bonded else _largest_allowed_move(second)):
        return f"It changes to {name_of(state.core)}"
    if nearest.shell is trial.shell:
        return None
    if nearest.shell.number == trial.shell.number:
        return "It turns into another pair of this shell"
    return f"It falls into shell {nearest.shell.number}"


def _largest_allowed_move(second: Partner) -> float:
    if second.of.kind != "interstitial":
        return _STAYED
    # Interstitial sites may lie much closer together than lattice sites.
    crystal, place = second.lowest.core.crystal, second.place
    others = crystal.copies_near(crystal.orbit_of(place), place, 2 * crystal.bond_length)[0]
    gaps = lengths(others - place)
    spacing = float(gaps[gaps > SAME_POINT].min(initial=np.inf)) / crystal.bond_length
    return min(_STAYED, max(spacing / 2, _STAYED / 2))
