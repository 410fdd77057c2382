"""Lays out sheets as HTML. Every text passes through `safe` on its way."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape

from multipole_bc._survey_report.figures import aligned
from multipole_bc._survey_report.sheet import Column, Remarks, Sheet, printable, without_repeats

# All rules name the class, so that they leave the rest of a notebook alone.
TABLE_STYLE = """\
.sheet { overflow-x: auto; margin: .5rem 0 }
.sheet table { display: table; border-collapse: collapse; font-size: 14px }
.sheet th, .sheet td { padding: .2rem .5rem; text-align: left; vertical-align: baseline;
                       white-space: nowrap }
.sheet thead th { vertical-align: bottom }
.sheet thead th small { display: block; font-weight: normal }
.sheet thead, .sheet tbody { border-bottom: 1px solid #777 }
.sheet .first { border-top: 1px solid #ccc }
.sheet .figure { text-align: right }
.sheet td.figure { font-family: ui-monospace, monospace; font-size: 13px; white-space: pre }
.sheet .span { text-align: center; border-bottom: 1px solid #ccc }
.sheet .apart { border-left: 1px solid #ccc }
.sheet .remarks, .sheet .remarks small { white-space: normal; font-size: 13px }
.sheet .remarks p, .sheet .remarks div { margin: 0; width: 15rem }
.sheet .lowest, .sheet .lowest td:not(.remarks) { font-weight: bold }
.sheet .lowest td.remarks { font-weight: normal }
.sheet .doubtful { background: #fff3d6; color: #1b1b1b }
.sheet .alarm { background: #fde0d5; color: #1b1b1b }
.sheet .lacking { color: #777; font-style: italic }
"""
_SUBSCRIPT = re.compile(r"_(\w+)")


def safe(text: str) -> str:
    return escape(printable(text))


def subscripted(text: str) -> str:
    """Write one of our own texts, in which E_f stands for an E with a subscript."""
    return _SUBSCRIPT.sub(r"<sub>\1</sub>", safe(text))


def element(tag: str, content: str, *classes: str, **attributes: object) -> str:
    """Wrap HTML in a tag. The classes and attributes are ours, and never a user's text."""
    attributes["class"] = " ".join(filter(None, classes))
    written = "".join(f' {name}="{value}"' for name, value in attributes.items() if value)
    return f"<{tag}{written}>{content}</{tag}>"


def heading_of(column: Column[object]) -> str:
    return subscripted(column.heading) + (
        column.unit and element("small", subscripted(column.unit))
    )


def figure_class(column: Column[object]) -> str:
    return "" if column.decimals is None else "figure"


def shade_of(remarks: Remarks) -> str:
    return "alarm" if remarks.alarm else "doubtful" if remarks.warnings else ""


def remarks_html(remarks: Remarks) -> str:
    """A failure's cause is in sight, and a warning's message unfolds from its code."""
    parts = [element("b", remarks.alarm)] if remarks.alarm else []
    if remarks.cause is not None:
        parts.append(element("p", safe(str(remarks.cause))))
    for code in dict.fromkeys(one.code for one in remarks.warnings):
        messages = [element("p", safe(one.message)) for one in remarks.warnings if one.code == code]
        parts.append(element("details", element("summary", safe(code)) + "".join(messages)))
    return "".join(parts) + (remarks.note and element("p", safe(remarks.note)))


def table_html(head: Sequence[Iterable[str]], rows: Iterable[str]) -> str:
    top = element("thead", "".join(element("tr", "".join(cells)) for cells in head))
    return element("div", element("table", top + element("tbody", "\n".join(rows))), "sheet")


def sheet_html(sheet: Sheet) -> str:
    columns: list[list[tuple[str, str]]] = []
    head = []
    for index in sheet.shown(on_page=True):
        column = sheet.columns[index]
        texts = [column.show(row.cells[index]) for row in sheet.rows]
        style = figure_class(column)
        texts = aligned(texts) if style else texts if columns else without_repeats(texts)
        head.append(element("th", heading_of(column), style))
        columns.append([(text, style) for text in texts])
    has_remarks = any(row.remarks.is_doubtful or row.remarks.note for row in sheet.rows)
    rows = []
    for row, cells in zip(sheet.rows, zip(*columns)):
        content = "".join(element("td", safe(text), style) for text, style in cells)
        content += element("td", remarks_html(row.remarks), "remarks") * has_remarks
        is_first, is_lowest = bool(cells[0][0]), row.remarks.status == "lowest"
        styles = "first" * is_first, "lowest" * is_lowest, shade_of(row.remarks)
        rows.append(element("tr", content, *styles))
    return table_html([head + [element("th", "Remarks")] * has_remarks], rows)
