"""The network of jumps of one mobile defect, and the diffusion that it gives.

Numbers are in eV, Å and ps. Vectors and tensors are in the axes of the survey's crystal.
docs/diffusion.md has the method.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from multipole_bc._arrays import Array, Integers
from multipole_bc._kinetics import rates
from multipole_bc.diagnostics import Diagnostic

if TYPE_CHECKING:
    from multipole_bc._crystal.cores import Core
    from multipole_bc.results import Hop, Jump


@dataclass(frozen=True, eq=False)
class NetworkState:
    """A minimum in which the defect rests between two jumps. It stands for all of its images."""

    name: str
    key: str
    """The key of the calculation that found this minimum."""
    core: Core
    energy: float
    """The energy above the network's lowest state."""
    multiplicity: int
    """The number of its images in a primitive cell."""
    center: Array
    rotations: Array
    """The rotations and reflections about `center` that leave this state as it is."""
    dipole: Array | None
    """The elastic dipole in the orientation of `core`. It is None if no jump was found."""
    entropy: float | None
    """The formation entropy at the fixed lattice, in k_B. It is None without vibrations."""
    entropy_at_zero_pressure: float | None


@dataclass(frozen=True, eq=False)
class Edge:
    """An elementary jump over one saddle. It stands for all of its images, and for the way back."""

    key: str
    """The key of the calculation that `jump` is a step of."""
    name: str
    """Such as `"translation"`, `"translation and rotation by 60°"` or `"change of state"`."""
    start: NetworkState
    end: NetworkState
    jump: Jump
    """The barriers, the attempt frequencies and the saddle's dipole."""
    vector: Array
    """The move of the defect's centre."""
    multiplicity: float
    """The number of such jumps that leave one start, such as 12 for a vacancy in fcc."""
    diagnostics: tuple[Diagnostic, ...] = ()
    """The warnings about this jump."""

    @property
    def energy(self) -> float:
        """The energy of the saddle above the network's lowest state."""
        return self.start.energy + self.jump.barrier

    @property
    def has_rate(self) -> bool:
        """This is true if the jump has its attempt frequency, and so counts in the diffusivity."""
        needed = (self.jump.attempt_frequency, self.start.entropy, self.end.entropy)
        return all(value is not None for value in needed)


@dataclass(frozen=True, eq=False)
class StateImage:
    """One position and orientation of a state, in the primitive cell."""

    state: int
    """The index in the network's `states`."""
    position: Array
    rotation: Array
    """The rotation that takes the state's `core` and `dipole` to this image."""


@dataclass(frozen=True, eq=False)
class EdgeImage:
    """One jump between two of the network's `sites`. The way back is an image of its own."""

    edge: int
    """The index in the network's `edges`."""
    start: int
    end: int
    shift: Integers
    """The primitive cell in which the jump ends, counted from the cell in which it starts."""
    vector: Array
    saddles: float
    """The number of saddles that lead this way. It is 2 if the saddle has a mirror image."""
    saddle_dipole: Array
    """The mean elastic dipole of those saddles."""


@dataclass(frozen=True, eq=False)
class Arrhenius:
    """The line D = `prefactor` × exp(−`activation_energy` / k_B T) for one principal value."""

    directions: Array
    """The principal directions with this value, as rows. There are three in a cubic crystal."""
    activation_energy: float
    activation_energy_error: float
    """The error that comes from those of the barriers."""
    prefactor: float
    """The prefactor in Å²/ps."""
    prefactor_error: float
    """The error that comes from those of the attempt frequencies."""
    misfit: float
    """The largest relative difference between the line and the diffusivity."""

    @property
    def direction(self) -> Array:
        """The first of the `directions`."""
        first: Array = self.directions[0]
        return first


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """The states and the elementary jumps of one mobile defect."""

    kind: str
    """It is `"vacancy"` or `"interstitial"`."""
    element: str
    """The element that the defect removes or adds."""
    states: tuple[NetworkState, ...]
    """The distinct minima that the jumps join, lowest first."""
    edges: tuple[Edge, ...]
    """The distinct elementary jumps, lowest saddle first."""
    hops: tuple[Hop, ...]
    """The results that the `edges` are steps of, lowest barrier first."""
    failures: tuple[tuple[str, Diagnostic], ...]
    """The key and the cause of each hop or step that could not be used."""
    diagnostics: tuple[Diagnostic, ...]
    """The warnings and notes about the network as a whole."""
    vectors: Array
    """The primitive lattice vectors, as rows."""
    sites: tuple[StateImage, ...]
    """Each image of each state in the primitive cell."""
    links: tuple[EdgeImage, ...]
    """Each jump that leaves one of the `sites`."""

    def __repr__(self) -> str:
        counts = f"{len(self.states)} states, {len(self.edges)} jumps"
        return f"<Network of the {self.element} {self.kind}: {counts}>"

    def diffusivity(self, temperature: float, zero_pressure: bool = True) -> Array:
        """Return the 3 × 3 diffusion tensor of one such defect, with its correlations, in Å²/ps.

        `zero_pressure=False` holds the host's lattice fixed. A network that lacks the jumps or the
        attempt frequencies for it raises `InputError`.
        """
        return rates.diffusivity(self, temperature, zero_pressure)

    def correlation(self, temperature: float, zero_pressure: bool = True) -> float:
        """Return the trace of the diffusivity over that of a walk whose jumps are independent.

        It is below 1 if the defect tends to jump back. It is not the factor of a tracer atom.
        """
        return rates.correlation(self, temperature, zero_pressure)

    def arrhenius(
        self, low: float, high: float, zero_pressure: bool = True
    ) -> tuple[Arrhenius, ...]:
        """Fit a line to each distinct principal value between two temperatures, fastest first.

        A direction in which the defect cannot move has no line.
        """
        fits = rates.arrhenius(self, low, high, zero_pressure)
        return tuple(Arrhenius(*fit) for fit in fits)
