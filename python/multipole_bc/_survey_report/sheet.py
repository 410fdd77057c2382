"""A table as its columns and its cells, from which the text, the HTML and the CSV are all made."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar, Union

from multipole_bc._survey_report.figures import Figure, concise, fixed, scientific
from multipole_bc.diagnostics import Diagnostic

T = TypeVar("T")
Cell = Union[str, int, float, Figure, None]
Status = Literal["ok", "lowest", "metastable", "unchecked", "saddle", "unfinished", "failed"]

# These are control characters, marks that reorder a line, and the bytes of a file's name that are
# not UTF-8.
_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Put a text on one line, and spell out each character that a display would act on."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], re.sub(r"[\t\r\n]+", " ", text))


@dataclass(frozen=True)
class Column(Generic[T]):
    name: str
    """The name in a CSV file, without the unit. A column with no name is not in that file."""
    read: Callable[[T], Cell]
    heading: str = ""
    """The heading in the terminal and on the page. A column with no heading is in neither."""
    unit: str = ""
    decimals: int | None = None
    """The most decimals that are shown. It is None for words."""
    has_error: bool = False
    has_power: bool = False
    """This is true if the figures are shown with a power of ten."""
    is_page_only: bool = False
    """This is true if the terminal has no room for the column."""
    role: Literal["", "matched", "compared"] = ""
    """Rows of two surveys belong together if their matched cells are equal."""

    @property
    def title(self) -> str:
        return f"{self.heading} ({self.unit})" if self.unit else self.heading

    def show(self, cell: Cell) -> str:
        if cell is None:
            return ""
        if isinstance(cell, str) or self.decimals is None:
            return printable(str(cell))
        if isinstance(cell, Figure):
            return (scientific if self.has_power else concise)(cell, self.decimals)
        return fixed(cell, self.decimals)


def measured(
    name: str,
    read: Callable[[T], Figure | None],
    unit: str,
    heading: str = "",
    decimals: int | None = None,
    **more: Any,
) -> Column[T]:
    """Make a column of figures with errors, which a page of several surveys compares."""
    more = {"has_error": True, "role": "compared", **more}
    return Column(name, read, heading, unit, decimals, **more)


@dataclass(frozen=True)
class Remarks:
    """What a reader must know before using the figures of a row."""

    status: Status = "ok"
    warnings: tuple[Diagnostic, ...] = ()
    note: str = ""
    cause: Diagnostic | None = None
    """The reason why a row has failed."""

    @property
    def alarm(self) -> str:
        """The status in capitals if the figures are not what they seem, and else nothing."""
        return "" if self.status in ("ok", "lowest", "metastable") else self.status.upper()

    @property
    def is_doubtful(self) -> bool:
        return bool(self.alarm or self.warnings)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return self.warnings if self.cause is None else (self.cause, *self.warnings)

    @property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(printable(one.code) for one in self.diagnostics))


@dataclass(frozen=True)
class Row:
    cells: tuple[Cell, ...]
    remarks: Remarks


@dataclass(frozen=True)
class Sheet:
    title: str
    caption: str
    """It explains the headings on the page."""
    columns: tuple[Column[Any], ...]
    rows: tuple[Row, ...]

    def shown(self, *, on_page: bool) -> list[int]:
        """Give the indices of the columns that have a heading and something under it."""
        return [
            index
            for index, column in enumerate(self.columns)
            if column.heading and (on_page or not column.is_page_only)
            if any(row.cells[index] not in (None, "") for row in self.rows)
        ]


def rows_of(
    columns: Sequence[Column[T]], items: Iterable[T], remark: Callable[[T], Remarks]
) -> tuple[Row, ...]:
    return tuple(Row(tuple(one.read(item) for one in columns), remark(item)) for item in items)


def without_repeats(texts: Sequence[str]) -> list[str]:
    """Blank each text that repeats the one above it, as a table's first column does."""
    return [text * (text != above) for text, above in zip(texts, ["", *texts])]
