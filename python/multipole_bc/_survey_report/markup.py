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
.sheet th.figure { text-align: center }
.sheet td.figure { font: 13px ui-monospace, monospace; white-space: pre; text-align: right }
.sheet .span { text-align: center; border-bottom: 1px solid #ccc }
.sheet .apart { border-left: 1px solid #ccc }
.sheet td.lowest, .sheet .lowest td:not(.remarks) { font-weight: bold }
.sheet .remarks { font-size: 13px }
.sheet p { margin: 0; white-space: normal }
.sheet details p { width: 18rem }
.sheet .under { padding: 0 .5rem .3rem 2rem; font-size: 13px }
.sheet .under div { width: 0; min-width: 100% }
.sheet .under p { max-width: calc(100vw - 5rem) }
.sheet .saddle { background: #eee; color: #444 }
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
    if remarks.status == "saddle":
        return "saddle"
    return "alarm" if remarks.alarm else "doubtful" if remarks.warnings else ""


def _remarks_html(remarks: Remarks) -> str:
    """A warning's message unfolds from its code."""
    parts = [element("b", remarks.alarm)] if remarks.alarm else []
    for code in dict.fromkeys(one.code for one in remarks.warnings):
        messages = [element("p", safe(one.message)) for one in remarks.warnings if one.code == code]
        parts.append(element("details", element("summary", safe(code)) + "".join(messages)))
    return "".join(parts)


def _row_under(remarks: Remarks, width: int) -> str:
    """A failure's cause and a note are always in sight, and have the table's whole width."""
    texts = [safe(str(one)) for one in (remarks.cause, remarks.note) if one]
    content = element("div", "".join(element("p", text) for text in texts))
    cell = element("td", content, "under", colspan=width)
    return element("tr", cell, shade_of(remarks)) if texts else ""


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
    has_remarks = any(row.remarks.is_doubtful for row in sheet.rows)
    head += [element("th", "Remarks")] * has_remarks
    rows = []
    for row, cells in zip(sheet.rows, zip(*columns)):
        content = "".join(element("td", safe(text), style) for text, style in cells)
        content += element("td", _remarks_html(row.remarks), "remarks") * has_remarks
        is_first, is_lowest = bool(cells[0][0]), row.remarks.status == "lowest"
        styles = "first" * is_first, "lowest" * is_lowest, shade_of(row.remarks)
        rows.append(element("tr", content, *styles) + _row_under(row.remarks, len(head)))
    return table_html([head], rows)
