"""Writes an input script of LAMMPS, so that LAMMPS reads each word as it was given."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from multipole_bc.errors import InputError

_NEEDS_NO_QUOTES = re.compile(r"[\w./*+:,=@()-]+", re.ASCII)


def _is_quotable(word: str) -> bool:
    """LAMMPS drops or replaces characters that are not ASCII, and has no escape for a quote."""
    return word.isascii() and word.isprintable() and not set(word) & set("\"'")


class Deck:
    """A deck holds the lines of an input script, and the folder for the script's files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.lines: list[str] = []
        # A file whose name LAMMPS cannot read gets a link. This maps each link to the user's name.
        self.links: dict[str, str] = {}

    def add(self, *words: object) -> None:
        """Add one command."""
        self.lines.append(" ".join(self._quoted(str(word)) for word in words))

    def write(self, name: str, text: str) -> Path:
        """Write a file into the deck's folder."""
        path = self.folder / name
        path.write_text(text, encoding="ascii")
        return path

    def script(self) -> Path:
        """Write the lines into the deck's folder."""
        return self.write("in.lammps", "\n".join(self.lines) + "\n")

    def _quoted(self, word: str) -> str:
        if not _is_quotable(word):
            word = self._link_to(word)
        return word if _NEEDS_NO_QUOTES.fullmatch(word) else f'"{word}"'

    def _link_to(self, name: str) -> str:
        if not os.path.exists(name):
            raise InputError(
                f"{name!r} is no file, and LAMMPS cannot read it as a word. Check the path, or "
                "leave out stray quotes and what is not ASCII.",
                code="unreadable_word",
                values={"word": name},
            )
        # The link keeps the end of the name, because some pair styles tell the format from it.
        ending = re.sub(r"[^\w.-]", "_", os.path.basename(name), flags=re.ASCII)[-100:]
        link = self.folder / f"{len(self.links)}-{ending}"
        link.symlink_to(Path(name).absolute())
        self.links[str(link)] = name
        return str(link)


def new_folder(parent: str | None = None) -> str:
    """Make a temporary folder whose name LAMMPS can read."""
    parent = parent or tempfile.gettempdir()
    return tempfile.mkdtemp("", "multipole_bc-", parent if _is_quotable(parent) else "/tmp")


@contextmanager
def new_deck(parent: str | None = None) -> Iterator[Deck]:
    """Give an empty deck in a temporary folder, and remove the folder afterwards."""
    folder = new_folder(parent)
    try:
        yield Deck(Path(folder))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
