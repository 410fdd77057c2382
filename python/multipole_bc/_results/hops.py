"""The results for a hop from one minimum to another, and for its steps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from multipole_bc import _elastic, _thermal
from multipole_bc._arrays import Array
from multipole_bc._results.bases import PrintsAsTable, Value
from multipole_bc._results.parts import Frame, Thermal, Units
from multipole_bc._results.states import Defect, State
from multipole_bc.diagnostics import Diagnostic

if TYPE_CHECKING:
    from ase import Atoms


@dataclass(frozen=True, eq=False)
class MovingAtom(Value):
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
class Partner(Value):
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
class EnergyPath(Value):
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
class Jump(PrintsAsTable, Value):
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
