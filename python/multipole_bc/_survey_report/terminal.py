"""Lays out sheets as plain text, with their warnings as numbered notes at the end."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from multipole_bc._survey_report.figures import aligned
from multipole_bc._survey_report.sheet import Remarks, Sheet, printable, without_repeats
from multipole_bc.diagnostics import Diagnostic

_WIDTH = 100
_GAP = "  "
# Words are not wrapped into a narrower column than this, which holds "interstitial".
_NARROWEST = 12


def paragraph(text: str, first: str = "", rest: str = "  ") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_on_hyphens=False,
    )


class Footnotes:
    """Numbers the warnings by their codes and the notes by their words, so none is repeated."""

    def __init__(self) -> None:
        self._by_code: dict[str, list[Diagnostic]] = {}
        self._notes: dict[str, int] = {}

    def mark_warnings(self, warnings: Sequence[Diagnostic]) -> str:
        for one in warnings:
            self._by_code.setdefault(one.code, []).append(one)
        codes = {one.code for one in warnings}
        return " ".join(f"!{n}" for n, code in enumerate(self._by_code, 1) if code in codes)

    def mark_note(self, note: str) -> str:
        return note and f"[{self._notes.setdefault(note, len(self._notes) + 1)}]"

    def lines(self) -> list[str]:
        lines = []
        for number, found in enumerate(self._by_code.values(), 1):
            others = len({one.message for one in found}) - 1
            more = f" The page and the CSV files have {others} more like it." if others else ""
            lines += paragraph(f"{found[0]}{more}", f"!{number:<3} ", " " * 5)
        for note, number in self._notes.items():
            lines += paragraph(note, f"[{number}]".ljust(5), " " * 5)
        return lines


def _remark(remarks: Remarks, footnotes: Footnotes) -> str:
    marks = (
        remarks.alarm,
        footnotes.mark_warnings(remarks.warnings),
        footnotes.mark_note(remarks.note),
    )
    return " ".join(filter(None, marks))


def _widths(columns: Sequence[Sequence[str]], is_figure: Sequence[bool]) -> list[int]:
    """Narrow the widest column of words until the table fits."""
    widths = [max(1, *map(len, column)) for column in columns]
    words = [index for index, figure in enumerate(is_figure) if not figure]
    while sum(widths) + len(_GAP) * len(widths) > _WIDTH:
        widest = max(words, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST:
            break
        widths[widest] -= 1
    return widths


def _lines(cells: Sequence[str], widths: Sequence[int], is_figure: Sequence[bool]) -> list[str]:
    pieces = [
        [cell.rjust(width)] if figure else textwrap.wrap(cell, width, subsequent_indent=" ")
        for cell, width, figure in zip(cells, widths, is_figure)
    ]
    return [
        "".join(_GAP + piece.ljust(width) for piece, width in zip(line, widths)).rstrip()
        for line in zip_longest(*pieces, fillvalue="")
    ]


def sheet_lines(sheet: Sheet, footnotes: Footnotes) -> list[str]:
    columns: list[list[str]] = []
    is_figure = []
    for index in sheet.shown(on_page=False):
        column = sheet.columns[index]
        cells = [column.show(row.cells[index]) for row in sheet.rows]
        is_figure.append(column.decimals is not None)
        cells = aligned(cells) if is_figure[-1] else cells if columns else without_repeats(cells)
        columns.append([column.title, *cells])
    columns.append(["", *(_remark(row.remarks, footnotes) for row in sheet.rows)])
    is_figure.append(False)
    widths = _widths(columns, is_figure)
    headings, *rows = zip(*columns)
    lines = [sheet.title, *_lines(headings, widths, is_figure)]
    for texts, row in zip(rows, sheet.rows):
        lines += _lines(texts, widths, is_figure)
        if row.remarks.cause is not None:
            lines += paragraph(str(row.remarks.cause), " " * 6, " " * 6)
    return lines
