"""Splits the lines that a user gives for LAMMPS into words."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence

from multipole_bc._checks import illegal_value
from multipole_bc._installation import potentials_path
from multipole_bc.errors import InputError

_LINE_BREAK = re.compile(r"[\x00-\x08\x0a-\x1f\x7f\x85\u2028\u2029]")
_WORD = re.compile(r"""(?:"([^"]*)"|'([^']*)')(?!\S)|\S+""")


def check_one_line(text: str, name: str) -> None:
    """Refuse a text that LAMMPS would read as more than one command. `name` is its argument."""
    if _LINE_BREAK.search(text) or '"""' in text or text.rstrip().endswith("&"):
        remedy = "Give several lines as a list." if name in ("pair_coeff", "commands") else ""
        raise InputError(
            f"{name} {text!r} would run on into a second LAMMPS command. Leave out line breaks, "
            f"control characters, triple quotes and a closing &. {remedy}".rstrip(),
            code="second_command",
            values={"keyword": name, "value": text},
        )


def is_file(name: str) -> bool:
    """Tell whether LAMMPS would find a potential file of this name."""
    folders = ["", *potentials_path().split(os.pathsep)]
    return any(os.path.isfile(os.path.join(folder, name)) for folder in folders)


def _file_at(line: str, start: int, ends: Sequence[int]) -> tuple[str, int] | None:
    """Return the longest run of words from `start` that names a file, and where that run ends.

    A path may hold spaces, and a line such as f"* * {path} Cu" puts no quotes around it.
    """
    for end in reversed(ends):
        name = os.path.expanduser(line[start:end])
        if is_file(name):
            return name, end
    return None


def split(line: str, name: str) -> list[str]:
    """Split a line as LAMMPS would, except that the name of a file needs no quotes."""
    if not isinstance(line, str):
        raise illegal_value(line, name, "a string")
    line = line.strip()
    check_one_line(line, name)
    words, position = [], 0
    while match := _WORD.search(line, position):
        position = match.end()
        ends = [later.end() for later in _WORD.finditer(line, match.start())]
        if match.lastindex:
            words.append(os.path.expanduser(match[match.lastindex]))
        elif found := _file_at(line, match.start(), ends):
            words.append(found[0])
            position = found[1]
        else:
            word, comment, _ = match[0].partition("#")
            if "$" in word:
                raise InputError(
                    f"{name} {line!r} has a variable of LAMMPS, or names a file that does not "
                    "exist. Put the value into the string.",
                    code="lammps_variable",
                    values={"keyword": name, "value": line},
                )
            words += [word] if word else []
            if comment:
                break
    return words


def lines_of(lines: str | Iterable[str], name: str) -> list[list[str]]:
    """Split one line or several into words, and leave out blank lines and comments."""
    is_list = isinstance(lines, Iterable) and not isinstance(lines, (str, bytes))
    listed = lines if is_list else [lines]
    return [words for line in listed if (words := split(line, name))]  # type: ignore[arg-type]
