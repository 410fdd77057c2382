"""A potential that knows its files by their contents, so that it is the same on any machine."""

from __future__ import annotations

import hashlib
import os
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

from ase.data import atomic_numbers, chemical_symbols

from multipole_bc._installation import potentials_path
from multipole_bc._potential import Potential, types_in
from multipole_bc.errors import MultipoleError


def _places_of(name: str) -> list[Path]:
    """Return the files of this name, in the order in which LAMMPS looks for them."""
    in_folders = (Path(folder, name) for folder in potentials_path().split(os.pathsep))
    return [path.absolute() for path in (Path(name), *in_folders) if os.path.isfile(path)]


def _digest_of(path: Path) -> str:
    status = path.stat()
    return _digest_at(path, status.st_mtime_ns, status.st_ctime_ns, status.st_size)


@lru_cache(maxsize=64)
def _digest_at(path: Path, *version: int) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@cache
def _folder_of_copies() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="multipole_bc-")


@dataclass(frozen=True)
class _File:
    """`path` is where the caller has the file. `content` is sent only to a worker that lacks it."""

    path: Path
    digest: str
    content: bytes | None = None

    def on_this_machine(self) -> Path | None:
        for path in (*_places_of(str(self.path)), *_places_of(self.path.name)):
            if _digest_of(path) == self.digest:
                return path
        copy = Path(_folder_of_copies().name, f"{self.digest[:16]}-{self.path.name}")
        if self.content is not None and not copy.exists():
            with tempfile.NamedTemporaryFile(dir=copy.parent, delete=False) as draft:
                draft.write(self.content)
            os.replace(draft.name, copy)
        return copy if copy.exists() else None

    def with_content(self) -> _File:
        content = self.path.read_bytes()
        if hashlib.sha256(content).hexdigest() != self.digest:
            raise MultipoleError(
                f"{self.path} has changed during the survey. Restore it, or use another folder.",
                code="potential_file_changed",
                values={"file": str(self.path)},
            )
        return replace(self, content=content)


def _word_or_file(word: str) -> str | _File:
    places = [] if word in atomic_numbers or word.isdigit() else _places_of(word)
    return _File(places[0], _digest_of(places[0])) if places else word


@dataclass(frozen=True)
class PortablePotential:
    """`lines` are that of `pair_style`, and then those of `pair_coeff`."""

    lines: tuple[tuple[str | _File, ...], ...]
    elements: tuple[str, ...]

    @classmethod
    def of(cls, potential: Potential) -> PortablePotential:
        style, *settings = potential.style
        lines = [(style, *map(_word_or_file, settings))]
        lines += [tuple(map(_word_or_file, line)) for line in potential.coefficients]
        return cls(tuple(lines), potential.elements)

    @property
    def _files(self) -> list[_File]:
        return [word for line in self.lines for word in line if isinstance(word, _File)]

    @property
    def name(self) -> str:
        """The name of the last file, which for MEAM is the specific one, or else the style."""
        return self._files[-1].path.name if self._files else self.identity()[0]

    def identity(self) -> list[str]:
        """Return the lines with a digest in the place of each file."""
        return [_line(w.digest if isinstance(w, _File) else w for w in x) for x in self.lines]

    def elements_not_in_files(self) -> list[str]:
        """Return the elements that the lines name, and that none of the files does."""
        contents = [file.path.read_bytes() for file in self._files]
        named = {word for line in self.lines for word in line}
        return [
            element
            for element in dict.fromkeys(self.elements)
            if contents and element in named
            if not any(re.search(rb"(?m)^[^#\n]*\b%b\b" % element.encode(), c) for c in contents)
        ]

    def elements_of_other_files(self) -> dict[str, str]:
        """Map each element whose file of the style eam is for another element to that element.

        The lines of that style name no element, so LAMMPS would take any file for any type.
        """
        others = {}
        for line in self.lines[1:]:
            file, style = line[-1], line[2] if len(line) > 3 else self.lines[0][0]
            if not isinstance(file, _File) or str(style).removesuffix("/opt") != "eam":
                continue
            # The second line of such a file begins with the atomic number.
            if header := re.match(rb".*\n\s*([1-9]\d?)\s", file.path.read_bytes()):
                kinds, own = types_in(str(line[0]), len(self.elements)), int(header[1])
                for kind, element in enumerate(self.elements, 1):
                    if kind in kinds and atomic_numbers[element] not in (0, own):
                        others[element] = chemical_symbols[own]
        return others

    def with_contents(self) -> PortablePotential:
        lines = ((w.with_content() if isinstance(w, _File) else w for w in x) for x in self.lines)
        return replace(self, lines=tuple(map(tuple, lines)))

    def on_this_machine(self) -> list[str] | None:
        """Return the lines with this machine's paths, or None if it lacks one of the files."""
        paths = {file.digest: file.on_this_machine() for file in self._files}
        if None in paths.values():
            return None
        return [
            _line(paths[w.digest] if isinstance(w, _File) else w for w in x) for x in self.lines
        ]


def _line(words: Iterable[object]) -> str:
    """A path needs no quotes, whatever is in it."""
    return " ".join(
        f'"{word}"' if isinstance(word, str) and re.search(r"[\s#$]", word) else str(word)
        for word in words
    )
