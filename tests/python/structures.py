"""Atoms and potentials for the tests of the package."""

import numpy as np
from ase import Atoms
from ase.build import bulk
from cases import CU, NI, W_ZHOU
from scipy.spatial.transform import Rotation

TURN = Rotation.from_rotvec([0.3, -0.7, 1.1]).as_matrix()
# Of the triangular crystal that lj/smooth/linear 3.0 leaves free of stress.
SPACING = (2 / (3**0.5 * 0.93064275963284)) ** 0.5
PLANE = "lj/smooth/linear 3.0", ["Ar Ar 1 1", "Ar Kr 1 1.08", "Kr Kr 1 1"]


def potential(host):
    return host.style, f"* * {host.coefficients}"


COPPER, NICKEL, TUNGSTEN = potential(CU), potential(NI), potential(W_ZHOU)


def vacancy():
    """At the origin. Atom 0 is its neighbour along [110]."""
    atoms = bulk("Cu", a=CU.a) * (4, 4, 4)
    del atoms[0]
    return atoms


def dumbbell():
    atoms = bulk("Cu", a=CU.a, cubic=True) * 3
    del atoms[0]
    return atoms + Atoms("Cu2", [[0.3 * CU.a, 0, 0], [-0.3 * CU.a, 0, 0]])


def plane_solute(size=12):
    cell = SPACING * np.array([[1, 0, 0], [0.5, 0.75**0.5, 0], [0, 0, 0]])
    atoms = Atoms("Ar", cell=cell, pbc=[True, True, False]) * (size, size, 1)
    atoms.symbols[size + 2] = "Kr"
    return atoms


def turned(atoms, rotation=TURN, shift=(0, 0, 0)):
    copy = atoms.copy()
    copy.cell = atoms.cell[:] @ rotation.T
    copy.positions = atoms.positions @ rotation.T + shift
    return copy


def with_cell(atoms, multiples):
    """The same crystal, described by other cell vectors."""
    copy = atoms.copy()
    copy.cell = np.array(multiples) @ atoms.cell[:]
    return copy


def distance_to_nearest(points, atoms):
    return np.linalg.norm(np.reshape(points, (-1, 1, 3)) - atoms.positions, axis=2).min(axis=1)
