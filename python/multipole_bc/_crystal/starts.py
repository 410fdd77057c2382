"""The unrelaxed defects from which a search starts, and the neighbour shells of pairs."""

from __future__ import annotations

from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np
from ase.data import atomic_numbers, covalent_radii
from scipy.spatial import KDTree

from multipole_bc._arrays import Array, lengths, unit
from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import SAME_POINT, PerfectCrystal, Site
from multipole_bc._crystal.voids import interstitial_sites_of

# Atoms of the host's size start at least so many bond lengths apart. The atoms of relaxed
# dumbbells and crowdions in metals are 0.8 to 0.87 apart.
_CLOSEST = 0.8
# So many sweeps push a crowdion's row apart to within a thousandth of a bond length.
_SWEEPS = 40


@dataclass(frozen=True, eq=False)
class Shell:
    """A set of equivalent pairs of places."""

    number: int
    """The rank of the distance, from 1. Distinct sets at the same distance share it."""
    name: str
    """The number as a text, with a letter if it is shared, such as `"2"` or `"3a"`."""
    distance: float
    """The distance in the perfect crystal, in Å."""
    direction: str
    """The family of the pair's axis, such as `"⟨110⟩"`."""
    first: Array
    """The position of the first place of one such pair."""
    second: Array
    multiplicity: int
    """The number of such second places around one first place."""


def vacancy_start(crystal: PerfectCrystal, site: Site | str) -> Core:
    return Core.ideal(crystal, [crystal.site(site).position], [])


def substitution_start(crystal: PerfectCrystal, site: Site | str, element: str) -> Core:
    position = crystal.site(site).position
    return Core.ideal(crystal, [position], [(element, position)])


def interstitial_start(crystal: PerfectCrystal, position: Array, element: str) -> Core:
    return start_of(crystal, [], [(element, position)])


def dumbbell_start(crystal: PerfectCrystal, site: Site, axis: Array, element: str) -> Core:
    """Let a new atom share the site with its atom. The new atom lies towards `axis`."""
    arm = unit(axis) * _CLOSEST * crystal.bond_length / 2
    atoms = [(site.element, site.position - arm), (element, site.position + arm)]
    return start_of(crystal, [site.position], atoms)


def interstitial_starts(crystal: PerfectCrystal, element: str) -> list[Core]:
    """Return an added atom on each distinct interstitial site, and in each distinct dumbbell."""
    places = interstitial_sites_of(crystal)
    starts = [interstitial_start(crystal, place.position, element) for place in places]
    for site in crystal.sites:
        rotations = crystal.rotations[crystal.symmetry_at(site.position)]
        if element == site.element:  # The two ends of the dumbbell are alike.
            rotations = np.concatenate([rotations, -rotations])
        axes = _symmetry_axes(crystal)
        while len(axes):
            starts.append(dumbbell_start(crystal, site, axes[0], element))
            axes = axes[(axes @ (rotations @ axes[0]).T).max(axis=1) < 1 - 1e-9]
    return starts


def _symmetry_axes(crystal: PerfectCrystal) -> Array:
    """Return both senses of the crystal's rotation axes, mirror normals and conventional axes."""
    axes = list(unit(crystal.conventional))
    for rotation in crystal.rotations:
        proper = rotation * np.sign(np.linalg.det(rotation))
        if np.trace(proper) < 2.5:
            axis = np.linalg.svd(proper - np.eye(3))[2][2]
            axes += [axis, -axis]
    both = np.vstack([axes, -unit(crystal.conventional)])
    indices = np.round(both @ np.linalg.inv(crystal.conventional), 6)
    return np.array(both[np.lexsort((-indices[:, 1], -indices[:, 0], -indices.sum(axis=1)))])


def start_of(crystal: PerfectCrystal, removed: list[Array], added: list[tuple[str, Array]]) -> Core:
    """Remove and add atoms, and push away the atoms that overlap. This keeps the symmetry."""
    core = Core.ideal(crystal, removed, added)
    positions, free = core.positions.copy(), len(core.numbers) - len(added)
    # A small atom such as hydrogen needs less room, in proportion to its covalent radius.
    host = covalent_radii[[atomic_numbers[element] for element in crystal.elements]].min()
    sizes = np.minimum(covalent_radii[core.numbers] / host, 1)
    first, second = (
        KDTree(positions).query_pairs(1.3 * crystal.bond_length, output_type="ndarray").T
    )
    least = _CLOSEST * crystal.bond_length * (sizes[first] + sizes[second]) / 2
    for _ in range(_SWEEPS):
        gaps = positions[second] - positions[first]
        overlaps = least - lengths(gaps)
        close = overlaps > 0
        pushes = unit(gaps[close]) * overlaps[close, None] / 2
        moves = np.zeros_like(positions)
        np.add.at(moves, second[close], pushes)
        np.add.at(moves, first[close], -pushes)
        positions[:free] += moves[:free]
    return Core(crystal, positions, core.numbers, core.sites)


def neighbour_shells(
    crystal: PerfectCrystal,
    site_a: Site | Array,
    site_b: Site | Array,
    count: int,
    interchangeable: bool = False,
) -> list[Shell]:
    """Return the distinct pairs of two kinds of places, at the `count` shortest distances.

    A place is a lattice site, or any exact position such as an interstitial's `center`. With
    `interchangeable`, the two defects are alike, so a pair and its reverse are the same.
    """
    first, other = (one.position if isinstance(one, Site) else one for one in (site_a, site_b))
    orbit, radius = crystal.orbit_of(other), 2 * crystal.bond_length
    while True:
        arms = crystal.copies_near(orbit, first, radius)[0] - first
        arms = arms[lengths(arms) > SAME_POINT]
        numbers = np.cumsum(np.diff(lengths(arms), prepend=0.0) > SAME_POINT)
        if numbers.max(initial=0) > count:
            break
        radius *= 1.3
    arms, numbers = arms[numbers <= count], numbers[numbers <= count]
    indices = np.round(arms @ np.linalg.inv(crystal.conventional), 6)
    order = np.lexsort((-indices[:, 1], -indices[:, 0], -indices.sum(axis=1), numbers))
    arms, numbers = arms[order], numbers[order]
    rotations = crystal.rotations[crystal.symmetry_at(first)]
    shells: list[Shell] = []
    while len(arms):
        images = rotations @ arms[0]
        if interchangeable:
            gaps = crystal.images_of(first + arms[0]) - first
            swaps = lengths(gaps - crystal.nearest_translation(gaps)) < SAME_POINT
            images = np.vstack([images, -crystal.rotations[swaps] @ arms[0]])
        same = lengths(arms[:, None] - images).min(axis=1) < SAME_POINT
        arm, number = arms[0], int(numbers[0])
        arms, numbers = arms[~same], numbers[~same]
        rank = sum(shell.number == number for shell in shells)
        letter = (
            "z" * (rank // 26) + ascii_lowercase[rank % 26] if rank or number in numbers else ""
        )
        shells.append(
            Shell(
                number=number,
                name=f"{number}{letter}",
                distance=float(lengths(arm)),
                direction=crystal.direction_name(arm),
                first=first,
                second=first + arm,
                multiplicity=int(same.sum()),
            )
        )
    return shells
