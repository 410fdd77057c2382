"""From a user's string to words, and from words to one line that LAMMPS reads as just those."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from multipole_bc._installation import potentials_path
from multipole_bc.errors import InputError

_LINE_BREAK = re.compile(r"[\x00-\x08\x0a-\x1f\x7f\x85\u2028\u2029]")
_WORD = re.compile(r"""(?:"([^"]*)"|'([^']*)')(?!\S)|\S+""")
_PLAIN = re.compile(r"[\w./*+:,=@()-]+", re.ASCII)


def check_one_line(text: str, name: str) -> None:
    if _LINE_BREAK.search(text) or '"""' in text or text.rstrip().endswith("&"):
        remedy = "Give several lines as a list." if name in ("pair_coeff", "commands") else ""
        raise InputError(
            f"{name} {text!r} would run on into a second LAMMPS command. Leave out line breaks, "
            f"control characters, triple quotes and a closing &. {remedy}".rstrip()
        )


def is_file(name: str) -> bool:
    folders = ["", *potentials_path().split(os.pathsep)]
    return any(os.path.isfile(os.path.join(folder, name)) for folder in folders)


def _file_at(line: str, start: int, ends: Sequence[int]) -> tuple[str, int] | None:
    """The longest run of words that names a file, since f"* * {path} Cu" quotes nothing."""
    for end in reversed(ends):
        name = os.path.expanduser(line[start:end])
        if is_file(name):
            return name, end
    return None


def split(line: str, name: str) -> list[str]:
    """As LAMMPS would, but for the names of files, which need no quotes."""
    if not isinstance(line, str):
        raise InputError(f"Illegal value {line!r} for {name}. Give a string.")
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
                    "exist. Put the value into the string."
                )
            words += [word] if word else []
            if comment:
                break
    return words


def lines_of(lines: str | Iterable[str], name: str) -> list[list[str]]:
    """Without those that are blank or comments."""
    is_list = isinstance(lines, Iterable) and not isinstance(lines, (str, bytes))
    listed = lines if is_list else [lines]
    return [words for line in listed if (words := split(line, name))]  # type: ignore[arg-type]


def is_quotable(word: str) -> bool:
    """LAMMPS drops or replaces what is not ASCII, and has no escape for a quote."""
    return word.isascii() and word.isprintable() and not set(word) & set("\"'")


class Deck:
    """The lines of an input script, and the folder for its files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.lines: list[str] = []
        self.links: dict[str, str] = {}  # to the files whose own names LAMMPS cannot read

    def add(self, *words: object) -> None:
        self.lines.append(" ".join(self._quoted(str(word)) for word in words))

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.write_text(text, encoding="ascii")
        return path

    def _quoted(self, word: str) -> str:
        if not is_quotable(word):
            word = self._linked(word)
        return word if _PLAIN.fullmatch(word) else f'"{word}"'

    def _linked(self, name: str) -> str:
        if not os.path.exists(name):
            raise InputError(
                f"{name!r} is no file, and LAMMPS cannot read it as a word. Check the path, or "
                "leave out stray quotes and what is not ASCII."
            )
        # Some pair styles go by the ending.
        ending = re.sub(r"[^\w.-]", "_", os.path.basename(name), flags=re.ASCII)[-100:]
        link = self.folder / f"{len(self.links)}-{ending}"
        link.symlink_to(Path(name).absolute())
        self.links[str(link)] = name
        return str(link)
