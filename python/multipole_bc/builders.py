"""Point defects from a perfect crystal, with no coordinates to type.

    atoms = builders.dumbbell(bulk("Fe"), (1, 1, 0))
    defect = multipole_bc.solve(atoms, "eam/fs", "* * Fe_mm.eam.fs Fe", host="relaxed")

`crystal` is any periodic cell of the perfect crystal, and is not changed. Each builder returns a
new periodic `ase.Atoms` in the same axes, with the defect near its middle. Added atoms come last,
and `info["defect_positions"]` holds the place of each defect.

A cell of 200 atoms or more is kept if the defect fits. Otherwise the result has about 250 atoms.
`size` asks for another number of atoms, and `repeat` for an exact multiple of the given cell.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Union

from ase import Atoms
from numpy.typing import ArrayLike

from multipole_bc._crystal import choices, starts
from multipole_bc._crystal.directions import vector_of_indices
from multipole_bc._crystal.perfect import PerfectCrystal, Site
from multipole_bc._crystal.starts import Shell
from multipole_bc._crystal.supercells import in_users_cell
from multipole_bc._crystal.voids import InterstitialSite, interstitial_sites_of

__all__ = [
    "InterstitialSite",
    "Shell",
    "Site",
    "dumbbell",
    "interstitial",
    "interstitial_sites",
    "lattice_sites",
    "pair",
    "shells",
    "substitution",
    "vacancy",
]

_Repeat = Union[int, Sequence[int], None]


def lattice_sites(crystal: Atoms) -> tuple[Site, ...]:
    """Return the distinct lattice sites. A site's `label` is what the builders take as `site`."""
    return PerfectCrystal(crystal).sites


def interstitial_sites(crystal: Atoms) -> tuple[InterstitialSite, ...]:
    """Return the distinct voids, points of high symmetry and middles of bonds, roomiest first."""
    return interstitial_sites_of(PerfectCrystal(crystal))


def vacancy(
    crystal: Atoms,
    site: str | Site | None = None,
    *,
    size: int | None = None,
    repeat: _Repeat = None,
) -> Atoms:
    """Remove one atom. A crystal with several distinct sites needs `site`, such as `"Ga"`."""
    perfect = PerfectCrystal(crystal)
    place = choices.lattice_site(perfect, site)
    core = starts.vacancy_start(perfect, place)
    return in_users_cell(core, [place.position], crystal, size, repeat)


def substitution(
    crystal: Atoms,
    element: str,
    site: str | Site | None = None,
    *,
    size: int | None = None,
    repeat: _Repeat = None,
) -> Atoms:
    """Put `element` in place of one atom, as a solute or an antisite.

    `site` is needed if the crystal has several distinct sites of other elements.
    """
    perfect = PerfectCrystal(crystal)
    element = choices.element_of(perfect, element)
    place = choices.site_to_replace(perfect, site, element)
    core = starts.substitution_start(perfect, place, element)
    return in_users_cell(core, [place.position], crystal, size, repeat)


def dumbbell(
    crystal: Atoms,
    direction: ArrayLike,
    element: str | None = None,
    site: str | Site | None = None,
    *,
    size: int | None = None,
    repeat: _Repeat = None,
) -> Atoms:
    """Let a new atom share a lattice site with the atom that is there.

    `direction` is in Miller indices of the conventional cell, such as `(1, 1, 0)` or `"110"`. A
    hexagonal crystal also takes four. The new atom lies towards it. It is of the site's element,
    unless `element` makes a mixed dumbbell.
    """
    perfect = PerfectCrystal(crystal)
    place = choices.lattice_site(perfect, site)
    axis = vector_of_indices(direction, perfect.conventional, perfect.is_hexagonal)
    element = place.element if element is None else choices.element_of(perfect, element)
    core = starts.dumbbell_start(perfect, place, axis, element)
    return in_users_cell(core, [place.position], crystal, size, repeat)


def interstitial(
    crystal: Atoms,
    site: str | InterstitialSite,
    element: str | None = None,
    *,
    size: int | None = None,
    repeat: _Repeat = None,
) -> Atoms:
    """Add an atom on one of the `interstitial_sites`, and push away atoms that are too close.

    `site` is a name such as `"octahedral"` or `"crowdion"`. Without `element`, the crystal must
    have only one.
    """
    perfect = PerfectCrystal(crystal)
    position = choices.interstitial_site(perfect, site).position
    core = starts.interstitial_start(perfect, position, choices.element_of(perfect, element))
    return in_users_cell(core, [position], crystal, size, repeat)


def shells(
    crystal: Atoms, first: str = "vacancy", second: str = "vacancy", count: int = 5
) -> list[Shell]:
    """Return the distinct pairs of two defects at the `count` shortest distances.

    `first` and `second` are those of `pair`.
    """
    perfect = PerfectCrystal(crystal)
    partners = choices.partner_of(perfect, first), choices.partner_of(perfect, second)
    return choices.shells_of(perfect, *partners, count)


def pair(
    crystal: Atoms,
    first: str = "vacancy",
    second: str = "vacancy",
    shell: int | str | Shell = 1,
    *,
    size: int | None = None,
    repeat: _Repeat = None,
) -> Atoms:
    """Make two defects that are neighbours in one of their `shells`.

    Each defect is `"vacancy"`, a solute such as `"Al"`, or an interstitial such as
    `"H on octahedral"`. In a compound, name the site: `"Ni vacancy"` or `"Al on Ni"`.
    `shell` counts the distances from 1. Distinct pairs at one distance are `"3a"`, `"3b"`, ….
    """
    perfect = PerfectCrystal(crystal)
    partners = choices.partner_of(perfect, first), choices.partner_of(perfect, second)
    chosen = choices.shell_of(perfect, *partners, shell)
    places = [chosen.first, chosen.second]
    removed = [place for one, place in zip(partners, places) if one.is_on_lattice]
    added = [(one.element, place) for one, place in zip(partners, places) if one.element]
    return in_users_cell(starts.start_of(perfect, removed, added), places, crystal, size, repeat)
