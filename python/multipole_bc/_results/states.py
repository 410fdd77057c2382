"""The results for one arrangement of the atoms, which is a minimum or a saddle."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Union

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc import _elastic, _thermal
from multipole_bc._arrays import Array
from multipole_bc._checks import illegal_value
from multipole_bc._results.bases import PrintsAsTable, Value
from multipole_bc._results.parts import (
    EntropyErrorParts,
    ErrorParts,
    Frame,
    FreeEnergy,
    Host,
    HostFreeEnergy,
    Line,
    Point,
    Stage,
    Units,
)
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import InputError

if TYPE_CHECKING:
    from ase import Atoms

ChemicalPotentials = Union[Mapping[str, float], Mapping[int, float]]


@dataclass(frozen=True, eq=False)
class State(Value):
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
class Minimum(Value):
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


@dataclass(frozen=True, eq=False, repr=False)
class Defect(PrintsAsTable, State):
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
