"""The results that `solve`, `barrier` and `load` return.

Numbers are in a result's `units`. Those are eV and Å, unless a deck has used others. For a line,
energies, dipoles and volumes are per length. Tensors and positions are in the user's axes.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Union

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc import _elastic, _tables, _thermal
from multipole_bc._arrays import Array, Integers, Mask
from multipole_bc._checks import illegal_value
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import InputError

if TYPE_CHECKING:
    from ase import Atoms

ChemicalPotentials = Union[Mapping[str, float], Mapping[int, float]]


class _Value:
    """This base class compares by value, and keeps its arrays read-only even after pickling."""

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
class Point(_Value):
    """An atom or a lattice site."""

    type: int
    """The atom type in LAMMPS, which counts from 1."""
    element: str | None
    """The chemical symbol. It is None if the file does not name the atom types."""
    position: Array


@dataclass(frozen=True, eq=False)
class Host(_Value):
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
class Line(_Value):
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
class Frame(_Value):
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


@dataclass(frozen=True, eq=False)
class State(_Value):
    """A minimum or a saddle in the infinite crystal.

    A value that was not asked for, or that a file lacks, is None. The entropies and frequencies
    need `vibrations=True`, and the polarisability needs `polarizability=True`.
    """

    formation_energy: float
    """E − N e0, where e0 is the host's energy per atom. For a dislocation it is the core energy."""
    error: float
    """The error estimate of the formation energy."""
    dipole: Array
    """The 3 × 3 elastic dipole tensor."""
    dipole_error: float | None
    """The error estimate of any component of the dipole."""
    relaxation_volume: float
    """The change of volume that the defect causes in a crystal with free surfaces."""
    relaxation_volume_tensor: Array
    """The compliance times the dipole. Its trace is the relaxation volume."""
    unstable_modes: int | None
    """This is 0 for a minimum and more for a saddle. It is None if the modes were not counted."""
    max_force: float
    """The largest component of the force that remains on a free atom."""
    center: Array
    """The centre of the defect."""
    vacant_sites: tuple[Point, ...]
    extra_atoms: tuple[Point, ...]
    substitutions: tuple[Point, ...]
    entropy: float | None
    """The classical formation entropy S − N s0 at the fixed lattice, in k_B. A saddle has None."""
    entropy_error: float | None
    entropy_error_parts: EntropyErrorParts | None
    entropy_at_zero_pressure: float | None
    """The same entropy in a crystal that is free to change its size and shape."""
    entropy_at_zero_pressure_error: float | None
    zero_point_energy: float | None
    """The zero-point energy less that of as many atoms of the host, at the fixed lattice."""
    zero_point_energy_error: float | None
    zero_point_energy_at_zero_pressure: float | None
    local_frequencies: Array | None
    """The frequencies of the defect's local modes in `units.frequency`, highest first."""
    imaginary_frequency: float | None
    """The magnitude of the frequency of a saddle's unstable mode. A minimum has None."""
    free_energies: tuple[FreeEnergy, ...] | None
    """The free energy of formation at each of the `temperatures`. A saddle has None."""
    polarizability: Array | None
    """The 6 × 6 derivative of the dipole by the strain, in the order of `elastic_constants`."""
    polarizability_error: float | None
    """The error estimate of any component of the polarisability."""

    def energy_in_strain(self, strain: ArrayLike) -> float | Any:
        """Return E_f − P:ε − ½ ε:α:ε, the formation energy in a host that is deformed by 1 + ε.

        `strain` is a symmetric 3 × 3 tensor, or an array of them, which gives an array. The term
        in the polarisability α is left out if the result has none. An atom that the defect adds or
        removes keeps the chemical potential e0 of the unstrained host.
        """
        return self.formation_energy + _elastic.energy_change(self, strain)


@dataclass(frozen=True, eq=False)
class Minimum(_Value):
    """One of the distinct minima that `stability="search"` has found.

    The lowest is solved to the tolerance. Another one may have a larger error.
    """

    formation_energy: float
    error: float
    """The error estimate of the formation energy."""
    dipole: Array
    dipole_error: float
    """The error estimate of any component of the dipole."""
    relaxation_volume: float
    point_group: str
    """The symmetry of the core, as a Hermann-Mauguin symbol such as `"-43m"`."""
    times_found: int
    """How many trials have ended in this state, or in its images. Your start counts as one."""
    is_start: bool
    """This is true for the minimum that your atoms have relaxed into."""
    center: Array
    vacant_sites: tuple[Point, ...]
    extra_atoms: tuple[Point, ...]
    substitutions: tuple[Point, ...]
    elements: tuple[str, ...] | None
    """The chemical symbol of each atom type, if it is known."""
    frame: Frame | None
    """The solved crystal as arrays. `atoms` gives the same crystal for ASE."""

    @property
    def atoms(self) -> Atoms | Any:
        """A new copy of the solved crystal. It is None for a hop's start, or without a dump."""
        return None if self.frame is None else self.frame.to_atoms(self.elements)


class _PrintsAsTable:
    """This base class prints a result as a table, in a terminal and in a notebook."""

    def __repr__(self) -> str:
        return _tables.as_text(_tables.table_of(self))

    def _repr_html_(self) -> str:
        return _tables.as_html(_tables.table_of(self))


@dataclass(frozen=True, eq=False, repr=False)
class Defect(_PrintsAsTable, State):
    """A relaxed defect in the infinite crystal. It is frozen, and compares by value."""

    complete: bool
    """This is true if the result has converged."""
    warnings: tuple[str, ...]
    """The messages of the warnings. For a deck's file, it has only the gravest doubts."""
    error_parts: ErrorParts
    tolerance: float | None
    """The error that the plugin has aimed for. It is None if there was no tolerance."""
    radius: float
    """The radius of the free region."""
    cell_formation_energy: float | None
    """E − N e0 of your own atoms, if they are a periodic cell with no clamped shell."""
    second_moment: Array | None
    """The 3 × 3 × 3 force moment about `center`. It is None for a line or a plane."""
    third_moment: Array | None
    """The 3 × 3 × 3 × 3 force moment about `center`. It is None for a line or a plane."""
    host: Host
    line: Line | None
    """The period and the Burgers vector of a line. It is None for a point defect."""
    history: tuple[Stage, ...]
    """The result after each minimisation of your atoms."""
    own_crystals: tuple[Stage, ...]
    """The result for each radius of the plugin's own crystal."""
    error_forecast: tuple[tuple[float, float], ...]
    """Pairs of a free radius and the error that is expected with it."""
    units: Units
    elements: tuple[str, ...] | None
    """The chemical symbol of each atom type, if it is known."""
    frame: Frame | None
    """The solved crystal as arrays. `atoms` gives the same crystal for ASE."""
    host_entropy_by_strain: Array | None
    """The 3 × 3 derivative of the host's entropy by the strain, in k_B per volume."""
    host_zero_point_energy: float | None
    """The zero-point energy of the host, per atom."""
    host_free_energies: tuple[HostFreeEnergy, ...] | None
    """The host's vibrational free energy per atom, at each of the `temperatures`."""
    hessian_radius: float | None
    """The radius within which the force constants of the defect were computed."""
    _data: dict[str, Any] = field(compare=False)
    diagnostics: tuple[Diagnostic, ...] = ()
    """Each warning about this result, with its code and its values."""
    states: tuple[Minimum, ...] = ()
    """The minima that `stability="search"` has found, lowest first. The first is this result."""

    @property
    def atoms(self) -> Atoms | Any:
        """A new copy of the solved crystal. It is None for a hop's start, or without a dump."""
        return None if self.frame is None else self.frame.to_atoms(self.elements)

    @property
    def prelog(self) -> float:
        """A dislocation's prelogarithmic factor. It is zero for any other defect."""
        return 0.0 if self.line is None else self.line.prelog

    @property
    def atoms_added(self) -> dict[int, int]:
        """The number of atoms that the defect adds, by atom type, and per period for a line."""
        return {int(kind): int(n) for kind, n in self._data["defect"]["atoms_added"].items()}

    @property
    def data(self) -> dict[str, Any]:
        """A copy of the whole YAML file, in the same axes."""
        return copy.deepcopy(self._data)

    def formation_energy_at(self, potentials: ChemicalPotentials) -> float:
        """Return the formation energy for these chemical potentials, by element or atom type."""
        given: dict[object, float] = dict(potentials.items())
        length = 1.0 if self.line is None else float(np.linalg.norm(self.line.period))
        energy = self.formation_energy
        for kind, count in self.atoms_added.items():
            name = kind if kind in given or self.elements is None else self.elements[kind - 1]
            if count != 0 and name not in given:
                raise InputError(
                    f"The defect adds or removes {name!r}. Give its potential too.",
                    code="chemical_potential_missing",
                    values={"type": kind},
                )
            energy += count * (self.host.energy_per_atom - given.get(name, 0.0)) / length
        return energy

    def free_energy(
        self,
        temperature: float,
        *,
        chemical_potentials: ChemicalPotentials | None = None,
        zero_pressure: bool = True,
        quantum: bool = False,
    ) -> float:
        """Return the harmonic free energy of formation, which classically is E_f − T S.

        It needs `vibrations=True`. With `quantum=True`, the temperature must be one of the call's
        `temperatures`. `zero_pressure=False` holds the host's lattice fixed.

        `chemical_potentials` are those of `formation_energy_at`, at this temperature. Count each
        from the host's vibrational free energy per atom, so that an element's own is its
        `host.energy_per_atom`.
        """
        return _thermal.free_energy(self, temperature, chemical_potentials, zero_pressure, quantum)

    def concentration(
        self,
        temperature: float,
        *,
        multiplicity: float = 1,
        chemical_potentials: ChemicalPotentials | None = None,
        zero_pressure: bool = True,
        quantum: bool = False,
    ) -> float:
        """Return the dilute equilibrium concentration, `multiplicity` × exp(−F / k_B T).

        By default it is the fraction for one site and one orientation. `multiplicity` is their
        number per lattice site, such as 3 for a ⟨100⟩ dumbbell. F and the other arguments are
        those of `free_energy`. A defect that changes the composition needs `chemical_potentials`.
        """
        return _thermal.concentration(
            self, temperature, chemical_potentials, multiplicity, zero_pressure, quantum
        )

    def strain_at(self, points: ArrayLike) -> Array:
        """Return the 3 × 3 strain that the defect's dipole, at `center`, causes at a position.

        An array of positions gives an array of strains. The host is an anisotropic continuum here,
        so a position near the core gets a warning, and one inside it an `InputError`.
        """
        return _elastic.strain_at(self, points)

    def interaction_energy(self, other: Defect, separation: ArrayLike) -> float | Any:
        """Return the elastic energy of two distant defects, which is negative if they attract.

        `separation` is the vector from this defect's centre to the other's, or an array of such
        vectors. Both defects must have the same host, in the same axes. The energy is that of one
        dipole in the strain of the other, plus the term of each polarisability that is known.
        """
        if not isinstance(other, Defect):
            raise illegal_value(type(other).__name__, "other", "a Defect, such as a hop's start")
        return _elastic.interaction_energy(self, other, separation)


@dataclass(frozen=True, eq=False)
class MovingAtom(_Value):
    """An atom that moves in a hop, with its position at the start, the saddle and the end."""

    index: int
    """The index in your atoms. For a deck's file it is the atom's ID minus one."""
    type: int
    element: str | None
    """The chemical symbol. It is None if the file does not name the atom types."""
    start: Array
    saddle: Array
    end: Array


@dataclass(frozen=True, eq=False)
class Partner(_Value):
    """One part of a defect, such as the vacancy or the solute of a pair, and its jump."""

    kind: str
    """It is a `"vacancy"`, an `"interstitial"` or a `"solute"`, which may be an antisite."""
    type: int
    """The atom type. For a vacancy it is that of the site at the start."""
    element: str | None
    """The chemical symbol. It is None if the file does not name the atom types."""
    start: Array
    end: Array
    jump_vector: Array
    """The vector from `start` to `end`."""


@dataclass(frozen=True, eq=False)
class EnergyPath(_Value):
    """The energy along a hop. Each array has one entry for each point of the path."""

    fraction: Array
    """The distance as a share of the whole path."""
    distance: Array
    """The distance along the path, measured over all atoms."""
    energy: Array
    """The energy above the start. Off the minima and saddles, it is good to a few percent."""
    kind: tuple[str, ...]
    """Each point is a `"minimum"`, a `"slope"`, a `"saddle"` or a `"hump"`, which is a low top."""


@dataclass(frozen=True, eq=False, repr=False)
class Jump(_PrintsAsTable, _Value):
    """What a hop and each of its steps have in common.

    The attempt frequencies and the rates are in `units.frequency`. They are None unless
    `vibrations=True` was given.
    """

    barrier: float
    """The energy of the highest saddle above the start."""
    error: float
    """The error estimate of the barrier."""
    reverse_barrier: float
    """The energy of that saddle above the end."""
    reverse_error: float
    """The error estimate of the reverse barrier."""
    complete: bool
    """This is true if the path is whole and converged, and the saddle has one unstable mode."""
    ends_as_asked: bool
    """This is false for a hop that misses its targets, and for the last step of such a hop."""
    minima_on_the_way: int
    """The number of minima between the start and the end. In a step, they are too shallow."""
    jump_vector: Array
    """The vector from the defect's centre at the start to its centre at the end."""
    partners: tuple[Partner, ...]
    """The jump of each vacancy, interstitial and solute. An older file has none."""
    moving_atoms: tuple[MovingAtom, ...]
    start: State
    saddle: State
    end: State
    path: EnergyPath
    units: Units
    attempt_frequency: float | None
    """Vineyard's attempt frequency at the host's fixed lattice."""
    attempt_frequency_error: float | None
    attempt_frequency_at_zero_pressure: float | None
    """The same frequency in a crystal that is free to change its size and shape."""
    attempt_frequency_at_zero_pressure_error: float | None
    reverse_attempt_frequency: float | None
    """The attempt frequency from the end, at the fixed lattice."""
    reverse_attempt_frequency_error: float | None
    reverse_attempt_frequency_at_zero_pressure: float | None
    reverse_attempt_frequency_at_zero_pressure_error: float | None
    rates: tuple[Thermal, ...] | None
    """The rate of this one jump at each of the `temperatures`."""
    reverse_rates: tuple[Thermal, ...] | None
    """The same for the jump from the end to the start."""

    @property
    def saddle_dipole(self) -> Array:
        """The elastic dipole tensor at the saddle."""
        return self.saddle.dipole

    @property
    def saddle_dipole_error(self) -> float | None:
        """The error estimate of any component of that dipole. An older file may have None."""
        return self.saddle.dipole_error

    def jump_rate(
        self,
        temperature: float,
        *,
        zero_pressure: bool = True,
        quantum: bool = False,
        reverse: bool = False,
    ) -> float:
        """Return the rate of this one jump in `units.frequency`, which classically is ν e^(−E/kT).

        It needs `vibrations=True`. With `quantum=True`, the temperature must be one of the call's
        `temperatures`. `zero_pressure=False` holds the host's lattice fixed. A hop with several
        steps gives the rate of crossing its highest saddle, so a kinetic model needs its steps.
        """
        return _thermal.jump_rate(self, temperature, zero_pressure, quantum, reverse)

    def barrier_in_strain(self, strain: ArrayLike, *, reverse: bool = False) -> float | Any:
        """Return the barrier in a host that is deformed by 1 + ε, as `energy_in_strain` does.

        The strain counts to second order only if both the saddle and the minimum have their
        polarisabilities.
        """
        height, low = (self.reverse_barrier, self.end) if reverse else (self.barrier, self.start)
        return height + _elastic.difference_in_strain(self.saddle, low, strain)


@dataclass(frozen=True, eq=False, repr=False)
class Step(Jump):
    """One elementary jump of a hop, from a minimum over a saddle to the next minimum."""


@dataclass(frozen=True, eq=False, repr=False)
class Hop(Jump):
    """A hop from one minimum to another, over the highest saddle between them."""

    start: Defect
    warnings: tuple[str, ...]
    """The messages of the warnings. For a deck's file, it has only the gravest doubts."""
    frames: tuple[Frame, ...]
    """The atoms at each point of the path as arrays. `images` gives them for ASE."""
    diagnostics: tuple[Diagnostic, ...] = ()
    """Each warning about this result, with its code and its values."""
    steps: tuple[Step, ...] = ()
    """Each elementary jump of the path, in order. An older file has none."""

    @property
    def images(self) -> list[Atoms]:
        """New copies of the atoms at each point of the path, if `images` or `dump` was given."""
        return [frame.to_atoms(self.start.elements) for frame in self.frames]

    @property
    def data(self) -> dict[str, Any]:
        """A copy of the whole YAML file, in the same axes."""
        return self.start.data
