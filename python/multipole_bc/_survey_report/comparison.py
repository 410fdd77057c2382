"""Sets the same sheet of several surveys side by side."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from multipole_bc._survey_report.figures import aligned
from multipole_bc._survey_report.markup import (
    element,
    figure_class,
    heading_of,
    safe,
    shade_of,
    table_html,
)
from multipole_bc._survey_report.sheet import Row, Sheet, without_repeats

CAPTION = (
    "“none” means that this potential's survey has not found that row, and a dash that it has no "
    "rows for that defect at all. Bold figures belong to a potential's lowest state. A figure "
    "with “!” has a warning, and one with “*” a note. The potential's own tables give them."
)
Match = tuple[tuple[str, ...], int]


def _by_match(sheet: Sheet) -> dict[Match, Row]:
    """Rows whose matched cells are equal are told apart by their order in the sheet."""
    seen: Counter[tuple[str, ...]] = Counter()
    rows = {}
    for row in sheet.rows:
        cells = zip(sheet.columns, row.cells)
        words = tuple(column.show(cell) for column, cell in cells if column.role == "matched")
        seen[words] += 1
        rows[words, seen[words]] = row
    return rows


def _cells(
    sheet: Sheet, rows: Mapping[Match, Row], matches: list[Match], index: int, style: str
) -> list[str]:
    """Make one survey's cells of one column."""
    column = sheet.columns[index]
    texts = aligned([column.show(rows[one].cells[index]) if one in rows else "" for one in matches])
    defects = {words[0] for words, _ in rows}
    cells = []
    for match, text in zip(matches, texts):
        if match not in rows:
            word = "none" if match[0][0] in defects else "–"
            cells.append(element("td", word, figure_class(column), "lacking", style))
            continue
        remarks = rows[match].remarks
        marks = "!" * bool(remarks.warnings) + "*" * bool(remarks.note)
        content = safe(f"{marks} {text}" if marks else text)
        content += remarks.alarm and "\n" * bool(text) + element("small", remarks.alarm)
        styles = figure_class(column), shade_of(remarks), "lowest" * (remarks.status == "lowest")
        cells.append(element("td", content, *styles, style))
    return cells


def side_by_side(sheets: Mapping[str, Sheet]) -> str:
    """Make one table of the sheets. Their keys are the HTML that stands for each survey."""
    columns = next(iter(sheets.values())).columns
    found = {label: _by_match(sheet) for label, sheet in sheets.items()}
    matches = list(dict.fromkeys(match for rows in found.values() for match in rows))
    defects = [words[0] for words, _ in matches]
    matches.sort(key=lambda match: defects.index(match[0][0]))
    firsts = without_repeats([words[0] for words, _ in matches])

    top, labels, body = [], [], []
    for place, column in enumerate(one for one in columns if one.role == "matched"):
        texts = [words[place] for words, _ in matches] if place else firsts
        top.append(element("th", heading_of(column), rowspan=2))
        body.append([element("td", safe(text)) for text in texts])
    shown = {index for sheet in sheets.values() for index in sheet.shown(on_page=True)}
    for index in sorted(index for index in shown if columns[index].role == "compared"):
        top.append(element("th", heading_of(columns[index]), "span", "apart", colspan=len(sheets)))
        for place, (label, sheet) in enumerate(sheets.items()):
            style = "apart" * (place == 0)
            labels.append(element("th", label, "span", style))
            body.append(_cells(sheet, found[label], matches, index, style))
    rows = (
        element("tr", "".join(cells), "first" * bool(first))
        for first, cells in zip(firsts, zip(*body))
    )
    return table_html([top, labels], rows)
