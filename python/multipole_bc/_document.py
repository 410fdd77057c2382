"""The YAML file as nested dictionaries, and checked access to its keys."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
import yaml  # type: ignore[import-untyped, unused-ignore]

from multipole_bc._arrays import Array
from multipole_bc._files import FileName
from multipole_bc.errors import FormatError

FORMAT_VERSION = 1
Document = dict[str, Any]
T = TypeVar("T")

_REMEDY = "Give the YAML file that the keyword file has written."
_SNIFFED = 65536  # bytes, within which a result has its first key
_SIGNATURES = {
    "ITEM: ": "a LAMMPS dump",
    "LammpS RestartT": "a LAMMPS restart file",
    "LAMMPS (": "a LAMMPS log",
    "LAMMPS data": "a LAMMPS data file",
    "<!doctype html": "an HTML page",
    "\x1f\ufffd": "compressed",
    "\ufffd7zXZ": "compressed",
}
# Those of libyaml are ten times as fast.
_Loader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_Dumper: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def encoding_of(head: bytes) -> str:
    """Windows may save UTF-16, or put a byte-order mark before UTF-8."""
    return "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"


def kind_of(head: str) -> str | None:
    """Of a file that begins so, as in "it is ..."."""
    if "format_version" in head and "formation_energy" in head:
        return "a YAML result"
    start = head.lstrip().lower()
    kinds = (kind for mark, kind in _SIGNATURES.items() if start.startswith(mark.lower()))
    return next(kinds, None if start else "empty")


def _check_keys_differ(node: Any, name: FileName, seen: set[int]) -> None:
    """PyYAML would keep the last, as of two results in one file."""
    if id(node) in seen:
        raise FormatError(f"{name} is no result of multipole_bc: it has an alias. {_REMEDY}")
    seen.add(id(node))
    is_mapping = isinstance(node, yaml.MappingNode)
    keys = set()
    for child in node.value if isinstance(node, yaml.CollectionNode) else ():
        if is_mapping and str(child[0].value) in keys:
            raise FormatError(
                f"{name} has the key {child[0].value} twice, in line "
                f"{child[0].start_mark.line + 1}. Keep one result in a file."
            )
        if is_mapping:
            keys.add(str(child[0].value))
        _check_keys_differ(child[1] if is_mapping else child, name, seen)


def read_document(name: FileName) -> Document:
    with open(name, "rb") as file:
        head = file.read(_SNIFFED)
        start = head.decode(encoding_of(head), errors="replace")
        if "format_version" not in start or kind_of(start) == "an HTML page":
            kind = kind_of(start)
            cause = f"it is {kind}" if kind else "it has no format_version"
            raise FormatError(f"{name} is no result of multipole_bc: {cause}. {_REMEDY}")
        loader = _Loader((head + file.read()).decode(encoding_of(head), errors="replace"))
    try:
        root = loader.get_single_node()
        _check_keys_differ(root, name, set())
        document = root and loader.construct_document(root)
    except FormatError:
        raise
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f" in line {mark.line + 1}" if mark else ""
        raise FormatError(
            f"{name} is no result of multipole_bc, or is damaged: it is not one valid YAML "
            f"document{place}. {_REMEDY}"
        ) from None
    if not isinstance(document, dict) or not {"format_version", "error"} <= document.keys():
        raise FormatError(f"{name} is no result of multipole_bc, but another file. {_REMEDY}")
    version = Node(document, str(name))["format_version"].whole()
    if version != FORMAT_VERSION:
        raise FormatError(
            f"{name} has format version {version}, and this multipole_bc reads {FORMAT_VERSION}. "
            "Install a later release."
        )
    return document


def points_of(document: Document) -> list[Document]:
    """Those of its defect."""
    kinds = ("vacant_sites", "extra_atoms", "substitutions")
    return [point for kind in kinds for point in document["defect"][kind]]


def document_text(document: Document) -> str:
    text: str = yaml.dump(document, Dumper=_Dumper, sort_keys=False, default_flow_style=None)
    return text


class Node:
    """A value with its place, so that an error can name the file and the key."""

    def __init__(self, value: Any, name: str, key: str = "") -> None:
        self.value, self._name, self._key = value, name, key

    def refusal(self, cause: str) -> FormatError:
        return FormatError(
            f"{self._name} is damaged, or no result of multipole_bc: {self._key} {cause}. {_REMEDY}"
        )

    def _expect(self, is_so: bool, wanted: str) -> None:
        if not is_so:
            raise self.refusal("is missing" if self.value is None else f"is not {wanted}")

    def __getitem__(self, key: str) -> Node:
        self._expect(isinstance(self.value, dict), "a mapping")
        return Node(self.value.get(key), self._name, f"{self._key}.{key}".lstrip("."))

    def __iter__(self) -> Iterator[Node]:
        self._expect(isinstance(self.value, list), "a list")
        return (Node(item, self._name, f"{self._key}[{n}]") for n, item in enumerate(self.value))

    def pairs(self) -> list[tuple[Node, Node]]:
        self._expect(isinstance(self.value, dict), "a mapping")
        nodes = ((Node(one, self._name, self._key) for one in pair) for pair in self.value.items())
        return [(key, value) for key, value in nodes]

    def optional(self, read: Callable[[Node], T]) -> T | None:
        return None if self.value is None else read(self)

    def text(self) -> str:
        self._expect(isinstance(self.value, str), "a text")
        return str(self.value)

    def flag(self) -> bool:
        self._expect(isinstance(self.value, bool), "true or false")
        return bool(self.value)

    def number(self) -> float:
        return float(self.array())

    def whole(self) -> int:
        self._expect(self.number().is_integer(), "a whole number")
        return int(self.number())

    def array(self, *shape: int) -> Array:
        """A number may be a text, as 1e-5 is to YAML 1.1."""
        wanted = " by ".join(map(str, shape)) + " numbers" if shape else "a number"
        try:
            cells = np.array(self.value, dtype=object)
            is_numeric = not any(cell is None or isinstance(cell, bool) for cell in cells.flat)
            self._expect(is_numeric and cells.shape == shape, wanted)
            return cells.astype(float)
        except FormatError:
            raise
        except (TypeError, ValueError, OverflowError):
            raise self.refusal(f"is not {wanted}") from None
