"""What `solve`, `barrier` and `load` return.

Numbers are in a result's `units`: eV and Å, unless it is from a deck with others. For a line,
energies, dipoles and volumes are per length. Tensors and positions are in the user's axes.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from multipole_bc import _tables
from multipole_bc._arrays import Array, Integers, Mask
from multipole_bc.errors import InputError

if TYPE_CHECKING:
    from ase import Atoms


class _Record:
    """Its arrays cannot be written to, also after pickling, and it compares by value."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = [one.name for one in fields(self) if one.compare]  # type: ignore[arg-type]
        pairs = ((getattr(self, name), getattr(other, name)) for name in names)
        return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)


@dataclass(frozen=True)
class Units:
    """The names of the units. `result_energy` and `volume` are per length for a line."""

    energy: str
    length: str
    pressure: str
    result_energy: str
    volume: str


@dataclass(frozen=True)
class ErrorParts:
    """The error estimate by cause."""

    boundary: float
    anharmonic: float
    minimization: float
    lattice: float
    roughness: float


@dataclass(frozen=True, eq=False)
class Point(_Record):
    """An atom or a site. `element` is None if the file does not name the types."""

    type: int
    element: str | None
    position: Array


@dataclass(frozen=True, eq=False)
class Host(_Record):
    """The perfect crystal. The stress and the elastic constants are in `units.pressure`."""

    vectors: Array
    basis: tuple[Point, ...]
    energy_per_atom: float
    volume_per_atom: float
    stress: Array
    elastic_constants: Array


@dataclass(frozen=True, eq=False)
class Line(_Record):
    """Without a dislocation, `burgers` and `prelog` are zero and the last two None."""

    period: Array
    burgers: Array
    prelog: float
    position: Array | None
    dipole_prelog: Array | None


@dataclass(frozen=True)
class Stage:
    """What one minimisation, or one of the plugin's own crystals, ended with."""

    order: int
    radius: float
    formation_energy: float
    error: float


@dataclass(frozen=True, eq=False)
class Frame(_Record):
    """One frame of a dump. `energies` is None if it has no such column."""

    types: Integers
    positions: Array
    displacements: Array
    energies: Array | None
    clamped: Mask
    origin: Array
    cell: Array
    periodic: Mask

    def to_atoms(self, elements: tuple[str, ...] | None) -> Atoms:
        """Without elements, each atom is ASE's X."""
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


@dataclass(frozen=True, eq=False)
class State(_Record):
    """A minimum or a saddle in the infinite crystal. What a file lacks is None."""

    formation_energy: float
    error: float
    dipole: Array
    dipole_error: float | None
    relaxation_volume: float
    relaxation_volume_tensor: Array
    unstable_modes: int | None
    max_force: float
    center: Array
    vacant_sites: tuple[Point, ...]
    extra_atoms: tuple[Point, ...]
    substitutions: tuple[Point, ...]


class _Shown:
    """Prints as a table, in a terminal and in a notebook."""

    def __repr__(self) -> str:
        return _tables.as_text(_tables.table_of(self))

    def _repr_html_(self) -> str:
        return _tables.as_html(_tables.table_of(self))


@dataclass(frozen=True, eq=False, repr=False)
class Defect(_Shown, State):
    """A relaxed defect. `formation_energy` is E - N e0, or a dislocation's core energy."""

    complete: bool
    warnings: tuple[str, ...]
    error_parts: ErrorParts
    tolerance: float | None
    radius: float
    cell_formation_energy: float | None
    second_moment: Array | None
    third_moment: Array | None
    host: Host
    line: Line | None
    history: tuple[Stage, ...]
    own_crystals: tuple[Stage, ...]
    error_forecast: tuple[tuple[float, float], ...]
    units: Units
    elements: tuple[str, ...] | None
    frame: Frame | None
    _data: dict[str, Any] = field(compare=False)

    @property
    def atoms(self) -> Atoms | Any:
        """A new copy of the solved crystal. None for a hop's start, or a file without its dump."""
        return None if self.frame is None else self.frame.to_atoms(self.elements)

    @property
    def prelog(self) -> float:
        """A dislocation's prelogarithmic factor, else zero."""
        return 0.0 if self.line is None else self.line.prelog

    @property
    def atoms_added(self) -> dict[int, int]:
        """By atom type, and negative if removed. For a line, in each period."""
        return {int(kind): int(n) for kind, n in self._data["defect"]["atoms_added"].items()}

    @property
    def data(self) -> dict[str, Any]:
        """A copy of the whole YAML file, in the same axes."""
        return copy.deepcopy(self._data)

    def formation_energy_at(self, potentials: Mapping[str, float] | Mapping[int, float]) -> float:
        """For these chemical potentials, by element or by atom type."""
        given: dict[object, float] = dict(potentials.items())
        length = 1.0 if self.line is None else float(np.linalg.norm(self.line.period))
        energy = self.formation_energy
        for kind, count in self.atoms_added.items():
            name = kind if kind in given or self.elements is None else self.elements[kind - 1]
            if count != 0 and name not in given:
                raise InputError(f"The defect adds or removes {name!r}. Give its potential too.")
            energy += count * (self.host.energy_per_atom - given.get(name, 0.0)) / length
        return energy


@dataclass(frozen=True, eq=False)
class MovingAtom(_Record):
    """`index` is that in the user's atoms, or the ID in LAMMPS less one."""

    index: int
    type: int
    element: str | None
    start: Array
    saddle: Array
    end: Array


@dataclass(frozen=True, eq=False)
class EnergyPath(_Record):
    """Energies are above the start. Those off the ends and the saddle are good to a few percent."""

    fraction: Array
    distance: Array
    energy: Array
    kind: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Hop(_Shown, _Record):
    """A hop over its highest saddle. `error` is that of the barrier."""

    barrier: float
    error: float
    reverse_barrier: float
    reverse_error: float
    complete: bool
    warnings: tuple[str, ...]
    ends_as_asked: bool
    minima_on_the_way: int
    jump_vector: Array
    moving_atoms: tuple[MovingAtom, ...]
    start: Defect
    saddle: State
    end: State
    path: EnergyPath
    frames: tuple[Frame, ...]

    @property
    def saddle_dipole(self) -> Array:
        return self.saddle.dipole

    @property
    def images(self) -> list[Atoms]:
        """New copies of the atoms at each point of the path. Empty unless they were asked for."""
        return [frame.to_atoms(self.start.elements) for frame in self.frames]

    @property
    def units(self) -> Units:
        return self.start.units

    @property
    def data(self) -> dict[str, Any]:
        """A copy of the whole YAML file, in the same axes."""
        return self.start.data
