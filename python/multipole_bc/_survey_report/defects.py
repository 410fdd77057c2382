"""The sheets of a survey's defects and of their pairs."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from multipole_bc._survey_report.columns import (
    ENERGY_DECIMALS,
    defect_name,
    dipole_columns,
    figure,
    figure_of,
    relaxation_volume,
    remarks_on,
)
from multipole_bc._survey_report.figures import Figure
from multipole_bc._survey_report.sheet import Column, Remarks, Sheet, measured, rows_of

if TYPE_CHECKING:
    from multipole_bc.surveys import Entry, Pair, Survey

_DEFECTS = (
    "E_f is the formation energy at the chemical potentials above, V_rel the relaxation volume, "
    "and S_f the formation entropy at zero pressure. Mult. counts the equivalent places and "
    "orientations in a primitive cell. Each defect's lowest minimum is bold. A SADDLE is held only "
    "by its symmetry."
)
_PAIRS = (
    "The binding energy E_b is positive if the two are bound. The distance is that of their sites "
    "in the perfect crystal, and Mult. counts such pairs in a primitive cell, each once."
)


def name_of_entry(entry: Entry) -> str:
    return defect_name(entry.kind, entry.element, entry.site)


def name_of_pair(pair: Pair) -> str:
    parts = zip((pair.first, pair.second), pair.sites)
    return " + ".join(defect_name(kind, element, site) for (kind, element), site in parts)


def remarks_on_entry(entry: Entry) -> Remarks:
    return remarks_on(entry, "lowest" if entry.is_lowest else "metastable")


def remarks_on_pair(pair: Pair) -> Remarks:
    return remarks_on(pair, "ok")


def _above_lowest(survey: Survey, entry: Entry) -> Figure | None:
    if entry.energy_above_lowest is None or entry.is_lowest:
        return figure(entry.energy_above_lowest, 0.0)
    rows = [one for one in survey.entries if name_of_entry(one) == name_of_entry(entry)]
    errors = [one.error or 0.0 for one in rows if one.is_lowest or one is entry]
    return Figure(entry.energy_above_lowest, sum(errors))


def _volume(survey: Survey, row: Entry | Pair) -> Figure | None:
    return relaxation_volume(row.defect, survey.host, getattr(row.defect, "units", None))


def _file(survey: Survey, row: Entry | Pair) -> str:
    return "" if row.defect is None else survey.file_of(row.key)


def defects_sheet(survey: Survey) -> Sheet:
    has_energies = all(row.formation_energy is not None for row in survey.entries if row.defect)
    columns: list[Column[Entry]] = [
        Column("defect", name_of_entry, "Defect", role="matched"),
        Column("kind", lambda row: row.kind),
        Column("element", lambda row: row.element),
        Column("site", lambda row: row.site),
        Column("name", lambda row: row.name, "State", role="matched"),
        Column("", lambda row: row.point_group, "Group", role="matched"),
        # A spreadsheet would read a symbol that begins with a hyphen as a formula.
        Column("point_group", lambda row: row.point_group.replace("-", "\N{MINUS SIGN}")),
        Column("multiplicity", lambda row: row.multiplicity, "Mult.", decimals=0),
        measured(
            "formation_energy",
            lambda row: figure(row.formation_energy, row.error),
            "eV",
            "E_f",
            ENERGY_DECIMALS,
        ),
        measured(
            "energy_above_lowest",
            partial(_above_lowest, survey),
            "eV",
            "Above lowest",
            ENERGY_DECIMALS,
            is_page_only=has_energies,
            role="",
        ),
        measured("relaxation_volume", partial(_volume, survey), "Å³", "V_rel", 2),
        measured("entropy", lambda row: figure_of(row.defect, "entropy"), "k_B"),
        measured(
            "entropy_at_zero_pressure",
            lambda row: figure_of(row.defect, "entropy_at_zero_pressure"),
            "k_B",
            "S_f",
            2,
        ),
        *dipole_columns("dipole", lambda row: row.defect),
        Column("unstable_modes", lambda row: getattr(row.defect, "unstable_modes", None)),
        Column("file", partial(_file, survey)),
    ]
    rows = rows_of(columns, survey.entries, remarks_on_entry)
    return Sheet("Defects", _DEFECTS, tuple(columns), rows)


def pairs_sheet(survey: Survey) -> Sheet:
    columns: list[Column[Pair]] = [
        Column("pair", name_of_pair, "Pair", role="matched"),
        Column("first_kind", lambda row: row.first[0]),
        Column("first_element", lambda row: row.first[1]),
        Column("first_site", lambda row: row.sites[0]),
        Column("second_kind", lambda row: row.second[0]),
        Column("second_element", lambda row: row.second[1]),
        Column("second_site", lambda row: row.sites[1]),
        # The order of the shells in a hexagonal crystal depends on the potential's c/a.
        Column("shell", lambda row: row.shell, "Shell", decimals=0, role="compared"),
        Column("direction", lambda row: row.direction, "Along", role="matched"),
        Column("distance", lambda row: row.distance, "Distance", "Å", 3, role="compared"),
        Column("multiplicity", lambda row: row.multiplicity, "Mult.", decimals=0),
        measured(
            "binding_energy",
            lambda row: figure(row.binding_energy, row.error),
            "eV",
            "E_b",
            ENERGY_DECIMALS,
        ),
        measured("relaxation_volume", partial(_volume, survey), "Å³"),
        *dipole_columns("dipole", lambda row: row.defect),
        Column("file", partial(_file, survey)),
    ]
    names = [name_of_pair(pair) for pair in survey.all_pairs]
    pairs = sorted(survey.all_pairs, key=lambda row: (names.index(name_of_pair(row)), row.shell))
    return Sheet(
        "Binding energies", _PAIRS, tuple(columns), rows_of(columns, pairs, remarks_on_pair)
    )
