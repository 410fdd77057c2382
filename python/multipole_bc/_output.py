"""Reads the warnings, the errors and the progress from what LAMMPS prints.

The plugin prints a record before each of its own messages. docs/formats.md, "Messages for a front
end", describes that line. The messages of LAMMPS itself have no record, and are taken as text.
"""

from __future__ import annotations

import re
import signal
from collections import deque
from dataclasses import dataclass, field
from typing import Any

import yaml  # type: ignore[import-untyped, unused-ignore]

from multipole_bc._document import YamlLoader
from multipole_bc._motion import ValueTypes
from multipole_bc.diagnostics import Severity

# The plugin prints records only if this environment variable is set.
ASK_FOR_RECORDS = {"MULTIPOLE_BC_RECORDS": "1"}
_RECORD = "multipole_bc record: "

# LAMMPS puts these marks around every warning and error.
_HEADING = re.compile(r"(ERROR|WARNING)(?: on proc \d+)?:(?: |(?=\t))(.*)")
_SOURCE_LINE = re.compile(r" ?\((?:(?:[^()\s]*/)?[\w-]+\.(?:cpp|h)|\(library\)):\d+\)$")
_END_OF_ERROR = re.compile(r"Last (command|input line)|Abort\(|application called|=====|$")
# The plugin puts its name before a message and the code after it. A plugin that does not fit its
# LAMMPS gives only the code.
_WITH_CODE = re.compile(
    r"(?:multipole_bc: |(?=.*\[plugin_mismatch\]))(?P<text>.*) \[(?P<code>\w+)\]", re.DOTALL
)
# These warnings of LAMMPS do not concern a call. The cell is as little skewed as its line allows,
# a lost atom would be an error, and the package's own plugin is loaded before any other copy.
_HARMLESS = re.compile(
    r"Triclinic box skew is large|Proc sub-domain size < |Ignoring load of \w+ style \S*multipole"
)
_LINES_AFTER_CRASH = 10
# No warning of LAMMPS has more lines than this.
_LINES_OF_WARNING = 6


@dataclass(frozen=True)
class Record:
    """A record is a diagnostic before it is worded. It has the axes and atom IDs of LAMMPS."""

    code: str
    severity: Severity
    pieces: list[dict[str, Any]]
    values: dict[str, Any] = field(default_factory=dict)
    value_types: ValueTypes = field(default_factory=dict)


def _plain(text: str, severity: Severity, *, code: str, **values: object) -> Record:
    return Record(code, severity, [{"kind": "text", "value": text}], values)


def _parsed(mapping: str) -> Record | None:
    """Return None for a garbled record, as when two ranks print at once."""
    try:
        keys = yaml.load(mapping, YamlLoader)
        return Record(
            keys["code"], keys["severity"], keys["pieces"], keys["values"], keys["value_types"]
        )
    except (yaml.YAMLError, KeyError, TypeError, ValueError):
        return None


class Output:
    """An output collects the warnings and the error of one run, line by line."""

    def __init__(self) -> None:
        self._warnings: dict[str, Record] = {}
        self._open_warning: list[str] = []
        self._error: Record | None = None
        self._error_lines: list[str] = []
        self._is_in_error = False
        self._last_lines: deque[str] = deque(maxlen=_LINES_AFTER_CRASH)

    def read(self, line: str) -> Record | str | None:
        """Return the line's record, or the line itself if it is meant for the log."""
        if not line.startswith(_RECORD):
            self._read_text(line)
            return line
        self._close_warning()
        record = _parsed(line[len(_RECORD) :])
        if record is not None and record.severity == "warning":
            # Each minimisation may repeat a warning. The last one has the result's values.
            self._warnings[record.code] = record
        elif record is not None and record.severity == "error":
            self._error = self._error or record
        return record

    @property
    def warnings(self) -> list[Record]:
        self._close_warning()
        return list(self._warnings.values())

    def error(self, status: int) -> Record | None:
        """Return the reason why a run with this exit status has failed, if it has."""
        if self._error is not None:
            return self._error
        if self._error_lines:
            text = "\n".join(self._error_lines)
            if coded := _WITH_CODE.fullmatch(text):
                return _plain(coded["text"], "error", code=coded["code"])
            return _plain(text, "error", code="lammps_error")
        if status == 0:
            return None
        how = (
            f"with status {status}" if status > 0 else f"by the signal {signal.strsignal(-status)}"
        )
        text = "\n".join([f"LAMMPS ended {how}. Its last lines were:", *self._last_lines])
        return _plain(text, "error", code="lammps_crashed", status=status)

    def _read_text(self, line: str) -> None:
        self._last_lines.append(line)
        heading = _HEADING.match(line)
        text = _SOURCE_LINE.sub("", heading[2] if heading else line)
        is_warning = heading is not None and heading[1] == "WARNING"
        # Some warnings repeat the heading on their further lines, and indent the text after it.
        if heading and not (is_warning and text[:1].isspace()):
            self._close_warning()
        if is_warning or self._open_warning:
            self._read_line_of_warning(text, is_last=_SOURCE_LINE.search(line) is not None)
            return
        if heading:
            self._is_in_error = not self._error_lines  # Each rank may print the same error.
        elif self._is_in_error and _END_OF_ERROR.match(line):
            self._is_in_error = False
            # The failed command helps only if the user has written it.
            if line.startswith("Last ") and "pair_" in line:
                self._error_lines.append(line)
        if self._is_in_error:
            self._error_lines.append(text)

    def _read_line_of_warning(self, text: str, *, is_last: bool) -> None:
        """LAMMPS ends the last line of a warning with its place in the source."""
        self._open_warning.append(text.strip())
        if is_last:
            lines, self._open_warning = self._open_warning, []
            self._read_warning(" ".join(filter(None, lines)))
        elif len(self._open_warning) == _LINES_OF_WARNING:
            self._close_warning()

    def _close_warning(self) -> None:
        """A warning that has no such end comes from a library, and is only its first line."""
        if self._open_warning:
            self._read_warning(self._open_warning[0])
        self._open_warning = []

    def _read_warning(self, text: str) -> None:
        if coded := _WITH_CODE.fullmatch(text):  # Its record has come first, unless it was garbled.
            code = coded["code"]
            self._warnings.setdefault(code, _plain(coded["text"], "warning", code=code))
        elif not _HARMLESS.match(text):
            self._warnings[text] = _plain(text, "warning", code="lammps_warning")
