"""Puts two point defects into a neighbour shell, in each distinct way."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from multipole_bc._arrays import Array, lengths
from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import SAME_POINT
from multipole_bc._crystal.starts import Shell
from multipole_bc._crystal.symmetry import Operation
from multipole_bc._survey.point_defects import PointDefect, Solved, States

# A core differs from its plain start if an atom has moved by more than so many bond lengths.
# Around a vacancy or a solute in a metal they move by less than 0.06.
_RECONSTRUCTED = 0.15
# Two cores of low symmetry have hundreds of orientations. So many of them are tried in each shell.
_MOST_ORIENTATIONS = 6


@dataclass(frozen=True)
class Partner:
    """One defect of a pair, with its lowest state when it is alone."""

    of: PointDefect
    lowest: Solved

    @classmethod
    def of_lowest(cls, states: States) -> Partner | None:
        """Return None if the defect has no minimum on its own site."""
        of, lowest = states.of, states.lowest
        return None if lowest is None or of.site_of(lowest.core) != of.site else cls(of, lowest)

    @property
    def place(self) -> Array:
        return self.of.place_of(self.lowest.core)

    def relaxed_at(self, target: Array) -> list[Core]:
        """Return the lowest state at this place, in each of its orientations."""
        return _images_at(self.lowest.core, self.place, target)

    def plain_at(self, target: Array) -> Core:
        """Return the unrelaxed defect at this place. An interstitial has only its lowest state."""
        if self.of.kind == "interstitial":
            return self.relaxed_at(target)[0]
        added = [(self.of.element, target)] if self.of.kind == "substitution" else []
        return Core.ideal(self.lowest.core.crystal, [target], added)

    @property
    def is_reconstructed(self) -> bool:
        core = self.lowest.core
        tolerance = _RECONSTRUCTED * core.crystal.bond_length
        return not core.is_equivalent(self.plain_at(self.place), tolerance)


def _images_at(core: Core, place: Array, target: Array) -> list[Core]:
    crystal = core.crystal
    gaps = target - crystal.images_of(place)
    steps = crystal.nearest_translation(gaps)
    own = [one.rotation for one in core.stabiliser if lengths(one(place) - place) < SAME_POINT]
    images: list[Core] = []
    seen = np.empty((0, 3, 3))
    for n in np.flatnonzero(lengths(gaps - steps) < 2 * SAME_POINT):
        rotation = crystal.rotations[n]
        if not np.isclose(seen, rotation, atol=1e-6).all(axis=(1, 2)).any():
            seen = np.concatenate([seen, rotation @ np.array(own)])
            images.append(core.moved(Operation(rotation, crystal.translations[n] + steps[n])))
    return images


def starts_in(shell: Shell, first: Partner, second: Partner) -> tuple[list[Core], bool]:
    """Return the distinct starts, and whether they include every orientation of the two cores."""
    couples = list(product(first.relaxed_at(shell.first), second.relaxed_at(shell.second)))
    couples.sort(key=lambda two: round(float(lengths(two[0].center - two[1].center)), 3))
    # Cores that face each other or turn away differ most, so the two ends of the list come first.
    order = sorted(range(len(couples)), key=lambda n: min(n, len(couples) - 1 - n))
    starts: list[Core] = []
    for one, other in (couples[n] for n in order):
        both = one.beside(other)
        if both is not None and not any(both.is_equivalent(known) for known in starts):
            starts.append(both)
        if len(starts) > _MOST_ORIENTATIONS:
            break
    is_every, starts = len(starts) <= _MOST_ORIENTATIONS, starts[:_MOST_ORIENTATIONS]
    if not starts or first.is_reconstructed or second.is_reconstructed:
        plain = first.plain_at(shell.first).beside(second.plain_at(shell.second))
        starts += [] if plain is None else [plain]
    return starts, is_every
