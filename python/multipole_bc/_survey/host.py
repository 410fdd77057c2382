"""Relaxes the perfect crystal, so that all defects of a survey have one exact lattice."""

from __future__ import annotations

import numpy as np
from ase import Atoms

from multipole_bc._arrays import Array, lengths, nearest_period
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._survey.jobs import Jobs
from multipole_bc._survey.portable import PortablePotential
from multipole_bc._wording import exception_for
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import InputError
from multipole_bc.results import Defect, Host

# Two relaxed crystals are the same if they agree to this length in Å. The axes of a file with
# rounded numbers are turned by less.
_SAME_PLACE = 5e-3
_EXPECTED_WARNINGS = ("no_defect", "small_cell")


def relaxed_host(crystal: PerfectCrystal, jobs: Jobs, potential: PortablePotential) -> Defect:
    """Return the result of the perfect crystal at zero stress, with an atom at the origin."""
    rough = _solved("host-as-given", crystal, jobs, potential).host
    first = next(one for one in rough.basis if one.element == crystal.elements[0])
    atoms = atoms_of(rough)
    atoms.positions -= first.position
    return _solved("host", PerfectCrystal(atoms), jobs, potential)


def _solved(key: str, crystal: PerfectCrystal, jobs: Jobs, potential: PortablePotential) -> Defect:
    outcome = jobs.solve(key, crystal.supercell(), stability="ignore").result()
    if outcome.failure is not None:
        if outcome.failure.code == "lammps_error":
            _check_files_have_elements(potential, outcome.failure)
        raise exception_for(outcome.failure)
    assert outcome.defect is not None
    return outcome.defect


def _check_files_have_elements(potential: PortablePotential, error: Diagnostic) -> None:
    """LAMMPS does not say which element its file lacks."""
    if missing := potential.elements_not_in_files():
        raise InputError(
            f"The potential {potential.name} has no {' and no '.join(missing)}. Check the file and "
            f"the elements in pair_coeff. LAMMPS says: {error.message}",
            code="element_not_in_potential",
            values={"elements": missing},
        )


def check_files_fit_elements(potential: PortablePotential) -> None:
    for element, other in potential.elements_of_other_files().items():
        raise InputError(
            f"The potential has no {element}: its file is one for {other}. Give another file, or "
            "give elements if the file's atomic number is wrong.",
            code="element_not_in_potential",
            values={"elements": [element]},
        )


def atoms_of(host: Host) -> Atoms:
    symbols = [point.element for point in host.basis]
    return Atoms(symbols, [point.position for point in host.basis], cell=host.vectors, pbc=True)


def doubts_about(perfect: Defect) -> list[Diagnostic]:
    return [one for one in perfect.diagnostics if one.code not in _EXPECTED_WARNINGS]


def is_same_crystal(host: Host, other: Host) -> bool:
    """Tell whether a translation takes one crystal onto the other."""

    def is_period(vectors: Array, of: Host) -> bool:
        return bool(np.all(lengths(vectors - nearest_period(vectors, of.vectors)) < _SAME_PLACE))

    def fits(shift: Array) -> bool:
        return all(
            any(
                one.element == two.element and is_period(one.position + shift - two.position, host)
                for two in other.basis
            )
            for one in host.basis
        )

    return (
        len(host.basis) == len(other.basis)
        and is_period(host.vectors, other)
        and is_period(other.vectors, host)
        and any(fits(two.position - host.basis[0].position) for two in other.basis)
    )
