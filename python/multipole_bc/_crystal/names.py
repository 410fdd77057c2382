"""Names a defect as people do, from the positions and species of its atoms."""

from __future__ import annotations

from collections import Counter

import numpy as np
from ase.data import chemical_symbols
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from multipole_bc._arrays import Array, lengths, unit
from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.matching import SAME_STATE
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._crystal.polyhedra import is_basal, shape_at
from multipole_bc._crystal.voids import interstitial_sites_of, neighbours_in_name

# All lengths here are in bond lengths.
# Only atoms and sites within this distance of the defect's points can change its name.
_NEAR = 1.6
# An atom farther than this from a free site is an interstitial, and the site is a vacancy.
_FARTHEST_FROM_SITE = 0.85
# Each atom of a dumbbell is at least this far from the site. An octahedral carbon atom in iron
# pushes its neighbours by 0.15.
_SHORTEST_ARM = 0.2
# The partner in an uneven dumbbell has moved by this factor more than any other atom.
_STANDS_OUT = 1.8
# A vacancy is split if an atom's distances from it and from the atom's own site differ by less.
_SPLIT = 0.25
# A vacancy is reconstructed if a neighbour moves by more. In metals they move by less than 0.06.
_RECONSTRUCTED = 0.15
# An atom is on a site or in a void within the first distance, and off-centre within the second.
_ON_PLACE, _OFF_CENTRE = 0.15, 0.3


def name_of(core: Core) -> str:
    """Return a name such as "vacancy", "⟨110⟩ dumbbell" or "C vacancy + C on Si"."""
    if len(core.points) == 0:
        return "perfect crystal" if core.is_perfect else "displaced atoms"
    parts = _Parts(core)
    interstitials = [parts.interstitial(atom) for atom in parts.extra]
    vacancies = [parts.vacancy(site) for site in parts.vacant]
    substitutions = parts.substitutions()
    # Alone, an interstitial is of the element that was added. In a complex that must be said.
    is_alone = len(interstitials) == 1 and not vacancies and not substitutions
    is_plain = is_alone or len({*core.symbols}) == 1
    named = [name if is_plain or not atom else f"{atom} {name}" for atom, name in interstitials]
    counts = Counter([*sorted(vacancies), *sorted(substitutions), *sorted(named)])
    if counts == {"vacancy": 2}:
        return "divacancy"
    names = [name if count == 1 else f"{count} × {name}" for name, count in counts.items()]
    return " + ".join(names) or "displaced atoms"


class _Parts:
    """Gives each atom a site, with the least sum of squared distances, and names what is left."""

    def __init__(self, core: Core) -> None:
        self.crystal, self.bond = core.crystal, core.crystal.bond_length
        near = KDTree(core.points).query(core.sites)[0] < _NEAR * self.bond
        atoms = near[KDTree(core.sites).query(core.positions)[1]]
        self.sites, self.site_numbers = core.sites[near], core.site_numbers[near]
        self.positions, self.numbers = core.positions[atoms], core.numbers[atoms]
        self.distances = lengths(self.positions[:, None] - self.sites) / self.bond
        # Between two atoms at the same distance, the site takes the one of its own element.
        costs = self.distances**2 + 0.01 * (self.numbers[:, None] != self.site_numbers)
        rows, columns = linear_sum_assignment(np.minimum(costs, _FARTHEST_FROM_SITE**2))
        kept = costs[rows, columns] < _FARTHEST_FROM_SITE**2
        self.atom_on = dict(zip(columns[kept].tolist(), rows[kept].tolist()))
        self.extra = sorted(set(range(len(self.numbers))) - set(self.atom_on.values()))
        self.vacant = sorted(set(range(len(self.sites))) - set(self.atom_on))

    def _element(self, atom: int) -> str:
        return str(chemical_symbols[self.numbers[atom]])

    def _label(self, site: int) -> str:
        return self.crystal.site_at(self.sites[site]).label

    def substitutions(self) -> list[str]:
        """Name the atoms on sites of other elements, unless a dumbbell or a vacancy has them."""
        names = []
        # Beside another defect, an atom is off its site for no reason of its own.
        is_alone = not self.extra and not self.vacant
        for site, atom in self.atom_on.items():
            if self.numbers[atom] != self.site_numbers[site]:
                is_off = is_alone and self.distances[atom, site] > _ON_PLACE
                name = f"{self._element(atom)} on {self._label(site)}"
                names.append(f"off-centre {name}" if is_off else name)
        return names

    def vacancy(self, site: int) -> str:
        has_labels = len(self.crystal.sites) > 1
        label = f"{self._label(site)} " if has_labels else ""
        moves = {
            home: self.distances[atom, home]
            for home, atom in self.atom_on.items()
            if lengths(self.sites[home] - self.sites[site]) < _NEAR * self.bond
        }
        slack = {home: self.distances[self.atom_on[home], site] - moves[home] for home in moves}
        shared = [home for home in moves if slack[home] < _SPLIT]
        if len(shared) == 1:
            atom = self.atom_on.pop(shared[0])
            labels = sorted([self._label(site), self._label(shared[0])])
            if labels[0] == labels[1] and self.numbers[atom] == self.site_numbers[site]:
                return f"split {label}vacancy"
            between = f"{'–'.join(labels)} " if has_labels else ""
            return f"{self._element(atom)} in split {between}vacancy"
        is_alone = not self.extra and not self.substitutions()
        is_reconstructed = is_alone and max(moves.values(), default=0.0) > _RECONSTRUCTED
        return f"{'reconstructed ' if is_reconstructed else ''}{label}vacancy"

    def interstitial(self, atom: int) -> tuple[str, str]:
        """Return the atom's element, unless the name says it, and the name."""
        site, next_site = np.argsort(self.distances[atom])[:2].tolist()
        if site in self.atom_on:
            partner = self.atom_on[site]
            arm, other_arm = self.distances[[atom, partner], site]
            arms = self.positions[[atom, partner]] - self.sites[site]
            # A dumbbell is two atoms that share a site more evenly than the atom shares two sites.
            is_even = arm - other_arm < self.distances[atom, next_site] - arm
            # An uneven one, of unlike atoms, pushes one atom far more than any other.
            pushes = [
                self.distances[one, home] for home, one in self.atom_on.items() if home != site
            ]
            is_shared = is_even or other_arm > _STANDS_OUT * max(pushes)
            if is_shared and other_arm > _SHORTEST_ARM and arms[0] @ arms[1] < 0:
                del self.atom_on[site]
                return "", self._dumbbell(site, atom, partner)
        return self._element(atom), _place_name(self.crystal, self.positions[atom])

    def _dumbbell(self, site: int, atom: int, partner: int) -> str:
        axis = unit(self.positions[atom] - self.positions[partner])
        direction = self.crystal.direction_name(axis)
        if is_basal(self.crystal, axis):
            direction = f"basal {direction}"
        elements = sorted([self._element(atom), self._element(partner)])
        if len(self.crystal.sites) == 1 and self.crystal.elements[0] in elements:
            return f"{'' if elements[0] == elements[1] else 'mixed '}{direction} dumbbell"
        return f"{direction} {'–'.join(elements)} dumbbell on {self._label(site)}"


def _place_name(crystal: PerfectCrystal, position: Array) -> str:
    """Name an atom's position by the nearest interstitial site, or else by its neighbours."""
    bond, nearest = crystal.bond_length, []
    for site in interstitial_sites_of(crystal):
        orbit = crystal.orbit_of(site.position)
        for place in crystal.copies_near(orbit, position, _OFF_CENTRE * bond)[0][:1]:
            nearest.append((round(float(lengths(position - place)), 6), site.name, place))
    if not nearest:
        name, numbers = shape_at(crystal, position)
        return f"irregular {name}{neighbours_in_name(crystal, numbers)}"
    distance, name, place = min(nearest, key=lambda one: one[:2])
    # A move that keeps the site's symmetry, as along c in hcp's tetrahedron, is not off-centre.
    moves = crystal.rotations[crystal.symmetry_at(place)] @ (position - place) - (position - place)
    is_centred = distance < _ON_PLACE * bond and lengths(moves).max() <= SAME_STATE * bond
    return name if is_centred else f"off-centre {name}"
