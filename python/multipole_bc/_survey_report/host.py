"""Describes the crystal that a survey was made in, and its chemical potentials."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np
from ase.formula import Formula
from ase.geometry import cell_to_cellpar

from multipole_bc._arrays import Array, across, constants_of, rotated, stiffness_of, unit
from multipole_bc._survey_report.columns import component_columns
from multipole_bc._survey_report.sheet import Column, Remarks, Sheet, rows_of

if TYPE_CHECKING:
    from multipole_bc._crystal.perfect import PerfectCrystal
    from multipole_bc.surveys import Survey

UNFINISHED = (
    "UNFINISHED: this survey lacks rows, and maybe lower states. Run it again to finish it."
)
_GPA_PER_BAR = 1e-4
# Lattice parameters and elastic constants that differ by less than this look the same in print.
_SAME_PARAMETER = 1e-5
_ZERO_GPA = 0.05
_FIRST_HEXAGONAL_GROUP, _FIRST_CUBIC_GROUP = 168, 195
_ALL_CONSTANTS = list(combinations_with_replacement(range(1, 7), 2))
_cell_parameters: Callable[[Array], Array] = cell_to_cellpar


def formula_of(crystal: PerfectCrystal) -> str:
    """Give the reduced formula, with the elements in the user's order."""
    counts = Counter(crystal.atoms.symbols)
    common = math.gcd(*counts.values())
    return str(Formula.from_dict({one: counts[one] // common for one in crystal.elements}))


def crystal_words(crystal: PerfectCrystal) -> str:
    return f"{formula_of(crystal)}, {crystal.space_group}"


def standard_axes(crystal: PerfectCrystal) -> Array:
    """Return the axes in which crystals are tabulated, as rows: z is along c, and x towards a."""
    z = unit(crystal.conventional[2])
    x = unit(across(crystal.conventional[0], z))
    return np.array([x, np.cross(z, x), z])


def lattice_words(survey: Survey) -> str:
    """Name the parameters of the conventional cell that the reader cannot guess."""
    a, b, c, *angles = _cell_parameters(survey.crystal.conventional)
    edges = {"a": a} | {name: x for name, x in (("b", b), ("c", c)) if abs(x - a) > _SAME_PARAMETER}
    words = [f"{name} = {length:.4f} Å" for name, length in edges.items()]
    if not survey.crystal.is_hexagonal:
        named = zip(("alpha", "beta", "gamma"), angles)
        words += [f"{name} = {x:.2f}°" for name, x in named if abs(x - 90) > _SAME_PARAMETER]
    return ", ".join(words)


def elastic_words(survey: Survey) -> str:
    """Name the independent elastic constants, in the crystal's standard axes."""
    stiffness = stiffness_of(survey.host.elastic_constants * _GPA_PER_BAR)
    constants = constants_of(rotated(stiffness, standard_axes(survey.crystal)))
    indices = [(i, j) for i, j in _ALL_CONSTANTS if abs(constants[i - 1, j - 1]) > _ZERO_GPA]
    if survey.crystal.space_group_number >= _FIRST_CUBIC_GROUP:
        indices = [(1, 1), (1, 2), (4, 4)]
    elif survey.crystal.space_group_number >= _FIRST_HEXAGONAL_GROUP:
        indices = [(1, 1), (1, 2), (1, 3), (3, 3), (4, 4)]
    return ", ".join(f"C{i}{j} = {constants[i - 1, j - 1]:.1f}" for i, j in indices) + " GPa"


def potential_words(survey: Survey) -> str:
    return "; ".join([survey.pair_style, *survey.pair_coeff])


def chemical_potential_words(survey: Survey) -> list[str]:
    values = {name: f"{value:.4f} eV" for name, value in survey.chemical_potentials.items()}
    return [
        f"{element} {values.get(element, 'UNKNOWN')} ({survey.references.get(element, 'given')})"
        for element in {**survey.references, **values}
    ]


def host_facts(survey: Survey) -> dict[str, list[str]]:
    """Give the lines that describe the host, under their headings."""
    crystal, energy = survey.crystal, survey.host.energy_per_atom
    sites = ", ".join(f"{site.label} on {site.wyckoff}" for site in crystal.sites)
    facts = {
        "Host": [f"{crystal_words(crystal)}, {lattice_words(survey)}, {energy:.4f} eV per atom"],
        "Sites": [sites] * (len(crystal.sites) > 1),
        "Elastic constants": [elastic_words(survey)],
        "Chemical potentials": chemical_potential_words(survey),
    }
    return {heading: lines for heading, lines in facts.items() if lines}


def host_sheet(survey: Survey) -> Sheet:
    def parameter(index: int, row: Survey) -> float:
        return float(_cell_parameters(row.crystal.conventional)[index])

    def vector(index: int, row: Survey) -> Array:
        return np.array(row.crystal.conventional[index])

    def constant(i: int, j: int, row: Survey) -> float:
        return float(row.host.elastic_constants[i - 1, j - 1]) * _GPA_PER_BAR

    names = "a", "b", "c", "alpha", "beta", "gamma"
    columns: list[Column[Survey]] = [
        Column("pair_style", lambda row: row.pair_style),
        Column("pair_coeff", lambda row: "; ".join(row.pair_coeff)),
        Column("formula", lambda row: formula_of(row.crystal)),
        Column("space_group", lambda row: row.crystal.space_group),
        Column("space_group_number", lambda row: row.crystal.space_group_number),
        Column("atoms_per_primitive_cell", lambda row: len(row.crystal.numbers)),
        *(
            Column(name, partial(parameter, n), unit="Å" if n < 3 else "deg")
            for n, name in enumerate(names)
        ),
        Column("energy_per_atom", lambda row: row.host.energy_per_atom, unit="eV"),
        Column("volume_per_atom", lambda row: row.host.volume_per_atom, unit="Å³"),
        *(
            c
            for n in range(3)
            for c in component_columns(names[n], "Å", partial(vector, n), rank=1)
        ),
        *(Column(f"C{i}{j}", partial(constant, i, j), unit="GPa") for i, j in _ALL_CONSTANTS),
    ]
    found = Remarks("ok" if survey.complete else "unfinished", survey.diagnostics)
    return Sheet("Host", "", tuple(columns), rows_of(columns, [survey], lambda _: found))


def chemical_potentials_sheet(survey: Survey) -> Sheet:
    columns: list[Column[str]] = [
        Column("element", lambda element: element),
        Column("chemical_potential", survey.chemical_potentials.get, unit="eV"),
        Column("reference", survey.references.get),
    ]
    elements = {**survey.references, **survey.chemical_potentials}

    def remark(element: str) -> Remarks:
        return Remarks("ok" if element in survey.chemical_potentials else "failed")

    return Sheet("Chemical potentials", "", tuple(columns), rows_of(columns, elements, remark))
