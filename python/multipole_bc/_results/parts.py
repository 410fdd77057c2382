"""The small values that a result is made of."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from multipole_bc._arrays import Array, Integers, Mask
from multipole_bc._results.bases import Value

if TYPE_CHECKING:
    from ase import Atoms


@dataclass(frozen=True)
class Units:
    """The names of a result's units, such as `"eV"` and `"Angstrom"`."""

    energy: str
    length: str
    pressure: str
    result_energy: str
    """The unit of formation energies and dipoles. For a line it is an energy per length."""
    volume: str
    """The unit of relaxation volumes. For a line or a plane it is an area."""
    to_pressure: float | None = None
    """The factor from energy per volume to the unit of pressure. An older file has None."""
    boltzmann: float | None = None
    """Boltzmann's constant, as an energy per unit of temperature. An older file has None."""
    time: str | None = None
    """The unit of time, such as `"ps"`. An older file has None."""
    frequency: str | None = None
    """The unit of frequencies and jump rates, such as `"THz"`. An older file has None."""


@dataclass(frozen=True)
class ErrorParts:
    """The parts of the error estimate, by cause. Their sum is the result's `error`."""

    boundary: float
    """This part comes from the terms of the far field that the boundary leaves out."""
    anharmonic: float
    """This part comes from treating the crystal outside the free region as harmonic."""
    minimization: float
    """This part comes from the forces that remain on the free atoms."""
    lattice: float
    """This part comes from the uncertainty of the host's lattice."""
    roughness: float
    """This part comes from a potential whose energy or forces are not smooth."""


@dataclass(frozen=True)
class EntropyErrorParts:
    """The parts of the entropy's error estimate, by cause, in k_B."""

    tail: float
    """This part comes from the crystal beyond the radius of the Hessian."""
    state: float
    """This part comes from the uncertainty of the relaxed positions."""
    roughness: float
    """This part comes from a potential whose second derivatives are noisy."""
    soft_modes: float
    """This part comes from modes that are too soft to be harmonic."""


@dataclass(frozen=True)
class Thermal:
    """A jump rate or a free energy at one temperature, in the harmonic approximation."""

    temperature: float
    classical: float
    """The classical value at the host's fixed lattice."""
    quantum: float
    """The value with quantum vibrations, at that lattice. A rate includes no tunnelling."""
    classical_at_zero_pressure: float
    quantum_at_zero_pressure: float


@dataclass(frozen=True)
class FreeEnergy(Thermal):
    """The free energy of formation at one temperature. It includes the formation energy."""

    error: float
    """The error estimate of these free energies."""


@dataclass(frozen=True)
class HostFreeEnergy:
    """The vibrational free energy of the host at one temperature, per atom. It leaves out e0."""

    temperature: float
    """The temperature, in kelvin unless the units are `lj`."""
    classical: float
    """The value for classical vibrations."""
    quantum: float
    """The value for quantum vibrations, with their zero-point energy."""


@dataclass(frozen=True, eq=False)
class Point(Value):
    """An atom or a lattice site."""

    type: int
    """The atom type in LAMMPS, which counts from 1."""
    element: str | None
    """The chemical symbol. It is None if the file does not name the atom types."""
    position: Array


@dataclass(frozen=True, eq=False)
class Host(Value):
    """The perfect crystal that surrounds the defect."""

    vectors: Array
    """The primitive lattice vectors, as rows. A plane crystal has two."""
    basis: tuple[Point, ...]
    """The atoms of the primitive cell."""
    energy_per_atom: float
    volume_per_atom: float
    stress: Array
    """The 3 × 3 stress in `units.pressure`. Tension is positive."""
    elastic_constants: Array
    """The 6 × 6 relaxed-ion constants in `units.pressure`, in the order xx, yy, zz, yz, xz, xy."""


@dataclass(frozen=True, eq=False)
class Line(Value):
    """A line defect, which is a dislocation or a row of point defects."""

    period: Array
    """The vector by which the line repeats."""
    burgers: Array
    """The Burgers vector. It is zero if there is no dislocation."""
    prelog: float
    """The factor of the logarithm in a dislocation's elastic energy. Otherwise it is zero."""
    position: Array | None
    """The position of a dislocation's core, with no part along the line. Otherwise it is None."""
    dipole_prelog: Array | None
    """The factor of the logarithm in a dislocation's dipole. Otherwise it is None."""


@dataclass(frozen=True)
class Stage:
    """The result of one minimisation, or of one of the plugin's own crystals."""

    order: int
    """The number of updates of the boundary."""
    radius: float
    """The radius of the free region."""
    formation_energy: float
    error: float


@dataclass(frozen=True, eq=False)
class Frame(Value):
    """One frame of a dump. The arrays of the atoms have one row for each atom."""

    types: Integers
    positions: Array
    displacements: Array
    """The displacement of each atom from its lattice site."""
    energies: Array | None
    """The energy of each atom. It is None if the dump has no such column."""
    clamped: Mask
    """This is true for the atoms of the clamped shell."""
    origin: Array
    cell: Array
    """The edges of the box, as rows."""
    periodic: Mask

    def to_atoms(self, elements: tuple[str, ...] | None) -> Atoms:
        """Make a new `ase.Atoms`. If `elements` is None, each atom has ASE's symbol X."""
        from ase import Atoms
        from ase.data import atomic_numbers

        numbers = np.zeros(self.types.max(), dtype=int)
        if elements is not None:
            numbers = np.array([atomic_numbers[element] for element in elements])
        atoms = Atoms(numbers=numbers[self.types - 1], positions=self.positions.copy())
        atoms.cell, atoms.pbc = self.cell.copy(), self.periodic.copy()
        set_origin: Any = atoms.set_celldisp
        set_origin(self.origin.copy())
        arrays = {"type": self.types, "displacement": self.displacements, "clamped": self.clamped}
        for name, values in {**arrays, "site_energy": self.energies}.items():
            if values is not None:
                atoms.arrays[name] = np.array(values)
        return atoms
