"""The geometry of periodic cells. Vectors are rows, and strains are in Voigt's order."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from study.crystals import Crystal, State

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
VOIGT = (0, 1, 2, 1, 0, 0), (0, 1, 2, 2, 2, 1)


def deformation(strain: Array) -> Array:
    """F = 1 + ε, for engineering shears."""
    upper = np.zeros((3, 3))
    upper[VOIGT] = strain
    return np.eye(3) + (upper + upper.T) / 2


@dataclass(frozen=True)
class Supercell:
    """The crystal gives the potential and the masses."""

    crystal: Crystal
    vectors: Array
    positions: Array
    types: Indices

    def __len__(self) -> int:
        return len(self.types)

    @property
    def volume(self) -> float:
        return float(np.linalg.det(self.vectors))

    @property
    def masses(self) -> Array:
        return np.array(self.crystal.masses)[self.types - 1]

    def fractions(self, points: Array) -> Array:
        """They lie in [0, 1). The second remainder is for numbers that the first rounds to 1."""
        return np.asarray(points @ np.linalg.inv(self.vectors) % 1 % 1)

    def shortest(self, separations: Array) -> Array:
        """The periodic image of each separation that lies in the cell around the origin."""
        return np.asarray(
            separations - np.rint(separations @ np.linalg.inv(self.vectors)) @ self.vectors
        )

    def strained(self, strain: Array) -> "Supercell":
        gradient = deformation(strain)
        return replace(self, vectors=self.vectors @ gradient, positions=self.positions @ gradient)

    def repeated(self, repeats: tuple[int, ...]) -> "Supercell":
        """The atoms of one copy follow each other, and the last vector's count runs fastest."""
        corners = np.indices(repeats).reshape(3, -1).T @ self.vectors
        positions = (corners[:, None] + self.positions).reshape(-1, 3)
        vectors = np.diag(repeats) @ self.vectors
        return Supercell(self.crystal, vectors, positions, np.tile(self.types, len(corners)))


def unit_cell(crystal: Crystal) -> Supercell:
    types, sites = zip(*crystal.basis)
    vectors = np.array(crystal.vectors, dtype=float)
    return Supercell(crystal, vectors, np.array(sites) @ vectors, np.array(types))


def with_defect(unit: Supercell, size: int, state: State) -> Supercell:
    """The origin is moved to the middle of the changes, where the axes of symmetry meet."""
    cell = unit.repeated(unit.crystal.repeats(size))
    holes = np.reshape(state.removed, (-1, 3)) @ unit.vectors
    extras = np.reshape([site for _, site in state.added], (-1, 3)) @ unit.vectors
    gone = [np.linalg.norm(cell.shortest(cell.positions - at), axis=1).argmin() for at in holes]
    positions = np.vstack([np.delete(cell.positions, gone, axis=0), extras])
    types = np.array([*np.delete(cell.types, gone), *(kind for kind, _ in state.added)])
    middle = np.vstack([holes, extras]).mean(axis=0)
    return replace(cell, positions=cell.shortest(positions - middle), types=types)
