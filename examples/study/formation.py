"""What a defect adds to the harmonic sums over a cell's modes.

A sum over the 3N - 3 modes of the defective cell is compared with that over the perfect cell of M
sites, plus N - M times the infinite host's mean per atom. So both sides have as many modes.
"""

from dataclasses import dataclass

import numpy as np
from ase import units

from study.crystals import Crystal, State
from study.elastic_response import stiffness, stress_free, without_pressure
from study.runner import StudyError
from study.spectrum import MOVE, HostSpectrum, cell_frequencies
from study.stationary import relax
from study.supercell import Array, Supercell, with_defect

TEMPERATURES = (100, 300)
STRAIN = 2e-3  # It stretches a bond by about as much as an atom is moved.
SUMS = ("S (k_B)", "ZPE (eV)", *(f"F at {kelvin} K (eV)" for kelvin in TEMPERATURES))
_EV_PER_THZ = 1e12 * units._hplanck * units.J
_MESH = 24  # A mesh of this size leaves less than 1e-4 k_B in the host's mean entropy.


def mode_sums(frequencies: Array) -> Array:
    """The quantities of `SUMS`, over the real modes. The free energies include the zero point.

    The classical entropy is given as -Σ ln(ν / THz). Its constant cancels for a minimum, and
    exp(S_saddle - S_minimum) is Vineyard's frequency in THz.
    """
    real = frequencies[frequencies > 0]
    quanta = _EV_PER_THZ * real
    thermal = units.kB * np.array(TEMPERATURES)[:, None]
    free = (thermal * np.log(2 * np.sinh(quanta / (2 * thermal)))).sum(axis=1)
    return np.array([-np.log(real).sum(), quanta.sum() / 2, *free])


@dataclass(frozen=True)
class Formation:
    """A state in one cell. `fixed` and `zero_pressure` have the quantities of `SUMS`."""

    sites: int
    energy: float
    dipole: Array
    frequencies: Array
    fixed: Array
    zero_pressure: Array


class HarmonicHost:
    """`mean` has the sums per atom, and `slopes` their derivatives by the three normal strains."""

    def __init__(self, crystal: Crystal, move: float = MOVE, strain: float = STRAIN) -> None:
        relaxed = stress_free(crystal)
        self.unit = relaxed.cell
        self.energy = relaxed.energy / len(self.unit)
        self.stiffness = stiffness(self.unit)
        self.spectrum = HostSpectrum(self.unit, move)
        self._move = move
        self.mean = self._mean_of(self.unit)
        self.slopes = np.array(
            [
                self._mean_of(relax(self.unit, strain=step).cell)
                - self._mean_of(relax(self.unit, strain=-step).cell)
                for step in strain * np.eye(6)[:3]
            ]
        ) / (2 * strain)

    def formation(self, state: State, size: int, *, relax_cell: bool = False) -> Formation:
        """Zero pressure comes from the host's slopes, unless the cell is really to relax."""
        relaxed = relax(with_defect(self.unit, size, state), state.along)
        repeats = self.unit.crystal.repeats(size)
        atoms, sites = len(relaxed.cell), len(self.unit) * int(np.prod(repeats))
        host = mode_sums(self.spectrum.frequencies(repeats)) + (atoms - sites) * self.mean
        frequencies = self._frequencies(state, relaxed.cell)
        fixed = mode_sums(frequencies) - host
        if relax_cell:
            free = without_pressure(relaxed, state.along, self.stiffness).cell
            zero_pressure = mode_sums(self._frequencies(state, free)) - host
        else:
            strain = np.linalg.solve(self.stiffness, relaxed.dipole) / relaxed.cell.volume
            zero_pressure = fixed + sites * strain[:3] @ self.slopes
        energy = relaxed.energy - atoms * self.energy
        return Formation(sites, energy, relaxed.dipole, frequencies, fixed, zero_pressure)

    def _frequencies(self, state: State, cell: Supercell) -> Array:
        frequencies = cell_frequencies(cell, self._move)
        if (unstable := np.sum(frequencies < 0)) != (state.along is not None):
            raise StudyError(
                f"The {state.name} in {len(cell)} atoms has {unstable} unstable modes."
            )
        return frequencies

    def _mean_of(self, unit: Supercell) -> Array:
        spectrum = HostSpectrum(unit, self._move)
        frequencies = spectrum.frequencies((_MESH,) * 3, shifted=True)
        return 3 * mode_sums(frequencies) / len(frequencies)
