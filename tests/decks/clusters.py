"""Loops, voids, bubbles and tetrahedra, as the sites to empty and the atoms to add."""

from itertools import product

import numpy as np
from cases import CU, FE, Case, W, diagonal
from running import tensor

UNKNOWN = (np.nan, diagonal(np.nan))
BASES = {"bcc": [(0, 0, 0), (1, 1, 1)], "fcc": [(0, 0, 0), (1, 1, 0), (1, 0, 1), (0, 1, 1)]}


def sites(host, reach=12):
    cubes = np.array(list(product(range(-reach, reach + 1), repeat=3)))
    return np.concatenate([cubes + np.divide(site, 2) for site in BASES[host.lattice]])


def nearest(places, count):
    return places[np.argsort(np.linalg.norm(places, axis=1), kind="stable")[:count]]


def cluster(host, removed, added=(), limits=UNKNOWN, kind=1):
    atoms = tuple((kind, *map(float, place)) for place in added)
    return Case(host, tuple(tuple(map(float, site)) for site in removed), atoms, *limits)


def dumbbells(host, places, half, limits=UNKNOWN):
    return cluster(host, places, [*(places - half), *(places + half)], limits)


def square_loop(host, half_width, limits=UNKNOWN):
    """b = [001] in bcc."""
    x = sites(host)
    inside = (np.abs(x[:, :2]).max(axis=1) <= half_width) & np.isin(x[:, 2], (0, 0.5))
    return dumbbells(host, x[inside], np.array([0, 0, 0.35]), limits)


def in_planes(host, count, heights):
    """The sites of these {111} planes that lie nearest to the axis."""
    x = sites(host)
    x = x[np.isin(x.sum(axis=1), heights)]
    return x[np.argsort(x.var(axis=1), kind="stable")[:count]]


def glissile_loop(host, count, limits=UNKNOWN):
    """b = [111] / 2 in bcc: a hexagon for 7, 19, 37 and so on."""
    return dumbbells(host, in_planes(host, count, (-0.5, 0, 0.5)), np.full(3, 0.165), limits)


def frank_loop(host, count):
    """Of vacancies, in fcc."""
    return cluster(host, in_planes(host, count, (0,)))


def void(host, count, limits=UNKNOWN):
    return cluster(host, nearest(sites(host), count), limits=limits)


def bubble(host, count, kind):
    """A void with a cube of 27 gas atoms."""
    gas = 0.5 * np.array(list(product((-1, 0, 1), repeat=3)))
    return cluster(host, nearest(sites(host), count), gas, kind=kind)


def tetrahedron(host, edge, limits=UNKNOWN):
    """A triangle of vacancies in fcc, into which the atoms above it have collapsed."""
    corner = np.full(3, -edge / 4)
    edges = (1 - np.eye(3)) / 2

    def pile(size):
        return np.array([n for n in product(range(size), repeat=3) if sum(n) < size]) @ edges

    return cluster(host, corner + pile(edge), corner + 0.25 + pile(edge - 1), limits)


# The project's reference values, from cells of up to 390,000 atoms. The energies are good to
# 1e-4 eV, and the loop's dipole to 0.5%.
LOOP = square_loop(FE, 2, (60.27773, diagonal(456.3, 456.3, 659.4)))
TETRAHEDRON = tetrahedron(CU, 8, (20.32322, diagonal(-302.707)))
# From cells by test_large_defects.py, which says how good they are.
VOID = void(W, 59, (76.917759, diagonal(-49.906)))
# Its minimum has three variants, so the dipole is checked beside the cells.
GLISSILE_LOOP = glissile_loop(W, 37, (175.2441, UNKNOWN[1]))
# For each: the error of its energy and of its dipole, and the share that the dipole may be off.
DOUBTS = {
    LOOP: (1e-4, 0.5, 5e-3),
    TETRAHEDRON: (1e-4, 0.01, 5e-4),
    VOID: (6e-6, 0.01, 5e-4),
    GLISSILE_LOOP: (5e-4, None, None),
}


def check_large(case, result):
    """Of a YAML file, from default settings."""
    energy_doubt, dipole_doubt, share = DOUBTS[case]
    assert result["complete"] and result["unstable_modes"] == 0
    miss = abs(result["formation_energy"] - case.energy)
    assert miss - energy_doubt < result["error"] < 1e-5 * case.energy
    assert result["error"] < 30 * (miss + energy_doubt)
    if share is None:
        return
    misses = np.abs(result["dipole"] - tensor(case.dipole))
    assert misses.max() < share * np.abs(case.dipole).max()
    assert 0.5 * (misses.max() - dipole_doubt) < result["dipole_error"]
    assert result["dipole_error"] < 10 * (misses.max() + dipole_doubt)
