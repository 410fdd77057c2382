"""Hops with made-up energies in a rigid lattice, which need no LAMMPS."""

import math
from functools import cache
from types import SimpleNamespace

import numpy as np
from ase.build import bulk
from ase.data import chemical_symbols

from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._kinetics.assembly import network_of
from multipole_bc._kinetics.catalogue import Catalogue
from multipole_bc.results import Frame, Hop, Point

BOLTZMANN = 8.617343e-5
UNITS = SimpleNamespace(boltzmann=BOLTZMANN, pressure="bar")
HOST = SimpleNamespace(elastic_constants=1e6 * np.eye(6))
A, C = 4.0, 6.4


@cache
def crystal(lattice):
    return PerfectCrystal(bulk("Ni", lattice, a=A, c=C if lattice == "hcp" else None))


def point(core, energy, entropy=0.0, unstable_modes=0):
    """Return a state of a path. Its dipole is the second moment of the atoms near the defect."""
    center = core.points.mean(axis=0)
    arms = core.positions - center
    distances = np.linalg.norm(arms, axis=1)
    homes = core.crystal.nearest_sites(core.positions)[0]
    frame = Frame(
        types=core.numbers,
        positions=core.positions,
        displacements=core.positions - homes,
        energies=None,
        clamped=distances > 1.3 * core.crystal.bond_length,
        origin=np.zeros(3),
        cell=np.eye(3),
        periodic=np.zeros(3, dtype=bool),
    )
    extra = zip(core.numbers[core.off_site], core.positions[core.off_site])
    return SimpleNamespace(
        core=core,
        frame=frame,
        formation_energy=energy,
        error=1e-6,
        entropy=entropy,
        entropy_at_zero_pressure=entropy,
        unstable_modes=unstable_modes,
        dipole=(arms.T * np.exp(-(distances**2) / 3)) @ arms,
        center=center,
        vacant_sites=[Point(28, "Ni", site) for site in core.empty_sites],
        extra_atoms=[Point(n, chemical_symbols[n], position) for n, position in extra],
        substitutions=[],
    )


def solute(lattice, position, *values, **more):
    return point(Core.ideal(crystal(lattice), [], [("H", np.array(position))]), *values, **more)


def moved(lattice, sites, positions, *values, **more):
    """Return a state in which host atoms at these positions replace those of the sites."""
    added = [("Ni", np.array(position, dtype=float)) for position in positions]
    return point(Core.ideal(crystal(lattice), list(np.array(sites)), added), *values, **more)


def hop(*points, frequency=1.0):
    """Join minima and saddles in turn. A saddle's prefactor is `frequency` times exp(entropy)."""
    steps = []
    for start, saddle, end in zip(points[::2], points[1::2], points[2::2]):
        nu = frequency and frequency * math.exp(saddle.entropy - start.entropy)
        saddle.unstable_modes = saddle.unstable_modes or 1
        energies = [one.formation_energy for one in (start, saddle, end)]
        steps.append(
            SimpleNamespace(
                start=start,
                saddle=saddle,
                end=end,
                barrier=energies[1] - energies[0],
                reverse_barrier=energies[1] - energies[2],
                error=1e-3,
                complete=True,
                units=UNITS,
                path=SimpleNamespace(kind=("minimum", "saddle", "minimum"), energy=energies),
                attempt_frequency=nu,
                attempt_frequency_at_zero_pressure=nu and 2 * nu,
                attempt_frequency_at_zero_pressure_error=nu and 0.02 * nu,
            )
        )
    result = object.__new__(Hop)
    barrier = max(one.formation_energy for one in points) - points[0].formation_energy
    frames = [one.frame for one in points]
    vars(result).update(steps=steps, frames=frames, diagnostics=(), barrier=barrier)
    return result


def network(*hops):
    first = hops[0].steps[0].start
    catalogue = Catalogue(first.core.crystal)
    catalogue.place_of("start", first.core, first)
    for number, one in enumerate(hops):
        catalogue.add(f"hop{number}", one)
    return network_of(catalogue)


def vacancy_hop(lattice, neighbour, barrier, aside=(0, 0, 0), **more):
    ends = np.array([(0, 0, 0), neighbour], dtype=float)
    saddle = moved(lattice, ends, [ends.mean(axis=0) + aside], barrier)
    return hop(moved(lattice, ends[:1], [], 0), saddle, moved(lattice, ends[1:], [], 0), **more)


@cache
def dumbbell_network():
    """Return the ⟨100⟩ dumbbell of fcc, with its jump at 0.1 eV and its rotation at 0.3 eV."""
    x, y, _ = 1.2 * np.eye(3)
    here, there = np.zeros(3), np.array([A / 2, A / 2, 0])
    start = moved("fcc", [here], [x, -x], 0)
    between = moved("fcc", [here, there], [-x / 2, (x + there - y) / 2, there + y / 2], 0.1)
    turning = moved("fcc", [here], [0.7 * (x + y), -0.7 * (x + y)], 0.3)
    jump = hop(start, between, moved("fcc", [there], [there + y, there - y], 0))
    return network(jump, hop(start, turning, moved("fcc", [here], [y, -y], 0)))


@cache
def hexagonal_network(cage=0.1):
    """Return a solute on the tetrahedral and octahedral sites of hcp. The first come in pairs."""
    low, high = np.array([0, 0, 3 * C / 8]), np.array([0, 0, 5 * C / 8])
    hole, up = np.array([A / 2, A / math.sqrt(12), C / 4]), np.array([0, 0, C / 2])
    tetrahedral, octahedral = solute("hcp", low, 0, 0.2), solute("hcp", hole, 0.06, 0.9)
    return network(
        hop(tetrahedral, solute("hcp", up, cage, 0.3), solute("hcp", high, 0, 0.2)),
        hop(tetrahedral, solute("hcp", (low + hole) / 2, 0.4, 0.5), octahedral),
        hop(
            octahedral, solute("hcp", hole + up / 2, 0.45, 1.1), solute("hcp", hole + up, 0.06, 0.9)
        ),
    )
