"""Reads and writes the YAML file of a result, as a document of nested dictionaries and lists."""

from __future__ import annotations

import codecs
from typing import Any

import yaml  # type: ignore[import-untyped, unused-ignore]

from multipole_bc._files import FileName, is_pipe_or_device
from multipole_bc._nodes import REMEDY, Node
from multipole_bc.errors import FormatError

FORMAT_VERSION = 1
Document = dict[str, Any]
KINDS_OF_POINTS = ("vacant_sites", "extra_atoms", "substitutions")

_HEAD_BYTES = 65536  # A result has the key format_version within so many bytes.
_MOST_BYTES = 64 * 10**6  # A defect of 100,000 points takes a tenth of this.
# The other files that a user may give by mistake begin with these marks.
_SIGNATURES = {
    "ITEM: ": "a LAMMPS dump",
    "LammpS RestartT": "a LAMMPS restart file",
    "LAMMPS (": "a LAMMPS log",
    "LAMMPS data": "a LAMMPS data file",
    "<!doctype html": "an HTML page",
    "\x1f\ufffd": "compressed",
    "\ufffd7zXZ": "compressed",
}
# The loader and the dumper of libyaml are ten times as fast as those in pure Python.
YamlLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_YamlDumper: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def encoding_of(head: bytes) -> str:
    """Tell the encoding from the first bytes. Windows may save UTF-16, or UTF-8 with a mark."""
    return "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"


def kind_of(head: str) -> str | None:
    """Name the kind of file that begins with this text, in words that follow "it is"."""
    if "format_version" in head and "formation_energy" in head:
        return "a YAML result"
    start = head.lstrip().lower()
    kinds = (kind for mark, kind in _SIGNATURES.items() if start.startswith(mark.lower()))
    return next(kinds, None if start else "empty")


def _not_a_result(name: FileName, cause: str) -> FormatError:
    return FormatError(
        f"{name} is no result of multipole_bc{cause}. {REMEDY}",
        code="not_a_result",
        values={"file": str(name)},
    )


def _check_keys_differ(node: Any, name: FileName, seen: set[int]) -> None:
    """Refuse a repeated key, as from two results in one file. PyYAML would keep the last."""
    if id(node) in seen:
        raise _not_a_result(name, ": it has an alias")
    seen.add(id(node))
    is_mapping = isinstance(node, yaml.MappingNode)
    keys = set()
    for child in node.value if isinstance(node, yaml.CollectionNode) else ():
        if is_mapping and str(child[0].value) in keys:
            raise FormatError(
                f"{name} has the key {child[0].value} twice, in line "
                f"{child[0].start_mark.line + 1}. Keep one result in a file.",
                code="result_damaged",
                values={"file": str(name), "key": str(child[0].value)},
            )
        if is_mapping:
            keys.add(str(child[0].value))
        _check_keys_differ(child[1] if is_mapping else child, name, seen)


def read_document(name: FileName) -> Document:
    """Read a result's YAML file, and raise `FormatError` for any other file."""
    if is_pipe_or_device(name):
        raise _not_a_result(name, ": it is no regular file")
    with open(name, "rb") as file:
        head = file.read(_HEAD_BYTES)
        start = head.decode(encoding_of(head), errors="replace")
        if "format_version" not in start or kind_of(start) == "an HTML page":
            kind = kind_of(start)
            cause = f"it is {kind}" if kind else "it has no format_version"
            raise _not_a_result(name, f": {cause}")
        content = head + file.read(_MOST_BYTES)
    if len(content) > _MOST_BYTES:
        raise _not_a_result(name, f": it has more than {_MOST_BYTES // 10**6} MB")
    loader = YamlLoader(content.decode(encoding_of(head), errors="replace"))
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
            f"document{place}. {REMEDY}",
            code="result_damaged",
            values={"file": str(name)},
        ) from None
    if not isinstance(document, dict) or not {"format_version", "error"} <= document.keys():
        raise _not_a_result(name, ", but another file")
    version = Node(document, str(name))["format_version"].whole()
    if version != FORMAT_VERSION:
        raise FormatError(
            f"{name} has format version {version}, and this multipole_bc reads {FORMAT_VERSION}. "
            "Install a later release.",
            code="result_too_new",
            values={"file": str(name), "format": version, "newest_format": FORMAT_VERSION},
        )
    return document


def points_of(document: Document) -> list[Document]:
    """Return the vacant sites, the extra atoms and the substitutions of the document's defect."""
    return [point for kind in KINDS_OF_POINTS for point in document["defect"][kind]]


def document_text(document: Document) -> str:
    text: str = yaml.dump(document, Dumper=_YamlDumper, sort_keys=False, default_flow_style=None)
    return text
