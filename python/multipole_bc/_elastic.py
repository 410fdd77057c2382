"""The energy of a solved defect in a strain, and the strain that it causes at a distance."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc import _core
from multipole_bc._arrays import Array, lengths, nearest_period, stiffness_of
from multipole_bc._checks import array_of, illegal_value
from multipole_bc.errors import InputError, MultipoleWarning

if TYPE_CHECKING:
    from multipole_bc.results import Defect, State

# No crystal bears this strain. Such a number is a percentage, or a deformation gradient.
_ABSURD_STRAIN = 0.5
# A strain is symmetric if it misses its transpose by less than this share of its size.
_ROUND_OFF = 1e-6
# A core reaches this many atomic spacings beyond the defect's outermost point.
_CORE = 0.5
# Within this many core radii there is a warning. In copper, direct solves of a vacancy beside a
# vacancy or a dumbbell differ from the dipoles' energy by a factor of two there, and by 20% beyond.
_NEAR = 6.0
# Two hosts are the same if their lattices and energies agree within the first share, which admits
# a lattice constant of four digits. The second is for the elastic constants of rough potentials.
_SAME_LATTICE = 1e-3
_SAME_CONSTANTS = 2e-2


def energy_change(state: State, strain: ArrayLike) -> Any:
    """Return what a strain, or each of an array of strains, adds to the formation energy."""
    strains = _strains_of(strain)
    return _plain(_of_dipole(state, strains) + _of_polarizability(state, strains))


def difference_in_strain(high: State, low: State, strain: ArrayLike) -> Any:
    """Return what a strain adds to the energy between two states, to the order that both have."""
    strains = _strains_of(strain)
    change = _of_dipole(high, strains) - _of_dipole(low, strains)
    if high.polarizability is not None and low.polarizability is not None:
        change += _of_polarizability(high, strains) - _of_polarizability(low, strains)
    return _plain(change)


def strain_at(defect: Defect, points: ArrayLike) -> Array:
    _check_point_defect(defect)
    offsets = array_of(points, (3,), "points", "a position, or an array of them") - defect.center
    _check_distances(offsets, _core_radius(defect))
    return _core.dipole_strain(defect, defect.dipole, offsets)


def interaction_energy(first: Defect, second: Defect, separation: ArrayLike) -> Any:
    _check_point_defect(first)
    _check_point_defect(second)
    _check_same_host(first, second)
    offsets = array_of(separation, (3,), "separation", "a vector, or an array of them")
    _check_distances(offsets, _core_radius(first) + _core_radius(second))
    at_second = _core.dipole_strain(first, first.dipole, offsets)
    energy = _of_dipole(second, at_second) + _of_polarizability(second, at_second)
    if first.polarizability is not None:
        energy += _of_polarizability(first, _core.dipole_strain(first, second.dipole, -offsets))
    return _plain(energy)


def _strains_of(strain: ArrayLike) -> Array:
    strains = array_of(strain, (3, 3), "strain", "a 3 x 3 tensor, or an array of them")
    size = np.abs(strains).max(initial=0.0)
    if np.abs(strains - strains.swapaxes(-1, -2)).max(initial=0.0) > _ROUND_OFF * size:
        raise illegal_value(strain, "strain", "a symmetric tensor, with each shear on both sides")
    if size >= _ABSURD_STRAIN:
        raise illegal_value(strain, "strain", "a small strain, such as 0.01 for one percent")
    return strains


def _plain(energies: Array) -> Any:
    return float(energies) if np.ndim(energies) == 0 else energies


def _of_dipole(state: State, strains: Array) -> Array:
    return np.array(-np.einsum("ij,...ij->...", state.dipole, strains))


def _of_polarizability(state: State, strains: Array) -> Array:
    if state.polarizability is None:
        return np.zeros(strains.shape[:-2])
    tensor = stiffness_of(state.polarizability)
    return np.array(-0.5 * np.einsum("...ij,ijkl,...kl->...", strains, tensor, strains))


def _check_point_defect(defect: Defect) -> None:
    if defect.line is not None or len(defect.host.vectors) != 3:
        raise InputError(
            "The elastic field covers point defects in three dimensions, and this is "
            f"{'in a plane crystal' if defect.line is None else 'a line'}. Take its displacements "
            "from its atoms.",
            code="field_of_line",
        )


def _check_same_host(first: Defect, second: Defect) -> None:
    def agree(one: ArrayLike, other: ArrayLike, share: float) -> bool:
        return bool(np.abs(np.subtract(one, other)).max() <= share * np.abs(one).max())

    one, other = first.host, second.host
    agreements = {
        "units": first.units.energy == second.units.energy
        and first.units.length == second.units.length,
        "energies per atom": agree(one.energy_per_atom, other.energy_per_atom, _SAME_LATTICE),
        "volumes per atom": agree(one.volume_per_atom, other.volume_per_atom, 3 * _SAME_LATTICE),
        "lattice vectors": agree(
            other.vectors, nearest_period(other.vectors, one.vectors), _SAME_LATTICE
        ),
        "elastic constants": agree(one.elastic_constants, other.elastic_constants, _SAME_CONSTANTS),
    }
    for quantity, is_same in agreements.items():
        if not is_same:
            raise InputError(
                f"The hosts of the two defects have different {quantity}. Solve both with the "
                "same potential and lattice, in the same axes.",
                code="hosts_differ",
                values={"quantity": quantity},
            )


def _core_radius(defect: Defect) -> float:
    points = (*defect.vacant_sites, *defect.extra_atoms, *defect.substitutions)
    reach = max((float(lengths(one.position - defect.center)) for one in points), default=0.0)
    return reach + _CORE * float(np.cbrt(defect.host.volume_per_atom))


def _check_distances(offsets: Array, core: float) -> None:
    distance = float(np.min(lengths(offsets), initial=np.inf))
    if distance <= core:
        raise InputError(
            f"A distance of {distance:.3g} is inside the core, where there is no elastic field. "
            f"Keep beyond {_NEAR * core:.3g}, or solve two near defects as one.",
            code="inside_core",
            values={"distance": distance, "core": core},
        )
    if distance < _NEAR * core:
        warning = MultipoleWarning(
            f"At a distance of {distance:.3g}, a dipole's field is only a rough guide. Keep "
            f"beyond {_NEAR * core:.3g}, or solve two near defects as one.",
            code="near_core",
            values={"distance": distance, "core": core},
        )
        warnings.warn(warning, stacklevel=4)
