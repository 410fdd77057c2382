"""Writes a survey's sheets as CSV files, for pandas and for spreadsheets."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from multipole_bc._survey_report.diffusion import diffusions_of, tensors_sheet
from multipole_bc._survey_report.figures import Figure
from multipole_bc._survey_report.host import chemical_potentials_sheet, host_sheet
from multipole_bc._survey_report.sheet import Cell, Column, Row, Sheet, printable
from multipole_bc._survey_report.table import sheets_of

if TYPE_CHECKING:
    from multipole_bc.surveys import Survey

# Excel reads a file as UTF-8 only if it begins with this mark.
_BYTE_ORDER_MARK = "\ufeff"
# A spreadsheet reads a cell that begins with one of these signs as a formula. Where the decimal
# mark is a comma, it also begins a new cell at each semicolon.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-=+@＝＋－＠])')
_UNIT_IN_NAME = str.maketrans({"Å": "A", "²": "2", "³": "3", "/": "_per_", "_": ""})


def files_of(survey: Survey) -> dict[str, str]:
    """Give the text of each file under its name. A part that was left out has only its header."""
    diffusions = diffusions_of(survey)
    sheets = {
        **sheets_of(survey, diffusions),
        "diffusion_tensors": tensors_sheet(diffusions),
        "host": host_sheet(survey),
        "chemical_potentials": chemical_potentials_sheet(survey),
    }
    return {f"{name}.csv": _text(sheet, survey.name) for name, sheet in sheets.items()}


def _names(column: Column[Any]) -> list[str]:
    unit = column.unit and "_" + column.unit.translate(_UNIT_IN_NAME)
    return [column.name + unit] + [f"{column.name}_error{unit}"] * column.has_error


def _field(value: str | float | None, digits: int = 12) -> str:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", printable(value))
    return "" if value is None or math.isnan(value) else f"{value + 0.0:.{digits}g}"


def _fields(column: Column[Any], cell: Cell) -> list[str]:
    if isinstance(cell, Figure):
        return [_field(cell.value), _field(cell.error, 3)]
    return [_field(cell)] + [""] * column.has_error


def _line(sheet: Sheet, row: Row) -> Iterator[str]:
    for column, cell in zip(sheet.columns, row.cells):
        if column.name:
            yield from _fields(column, cell)
    remarks = row.remarks
    messages = " ".join(one.message for one in remarks.diagnostics)
    yield from map(_field, (remarks.status, " ".join(remarks.codes), messages, remarks.note))


def _text(sheet: Sheet, potential: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    names = [name for column in sheet.columns if column.name for name in _names(column)]
    writer.writerow(["potential", *names, "status", "codes", "messages", "note"])
    writer.writerows([_field(potential), *_line(sheet, row)] for row in sheet.rows)
    return _BYTE_ORDER_MARK + text.getvalue()
