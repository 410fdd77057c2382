"""Writes the warnings of a result into its YAML file, and reads them from a file of any release."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from multipole_bc._document import Document
from multipole_bc._nodes import Node
from multipole_bc.diagnostics import Diagnostic

_CODE = re.compile(r"[a-z][a-z0-9_]*")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def keys_for(diagnostics: Sequence[Diagnostic]) -> Document:
    """Return the keys that hold the warnings of a call. Earlier releases read only `warnings`."""
    return {
        "diagnostics": [
            {"code": one.code, "message": one.message, "values": _plain(one.values)}
            for one in diagnostics
        ],
        "warnings": [one.message for one in diagnostics],
    }


def _plain(value: Any) -> Any:
    """Turn read-only values into the dictionaries and lists that YAML can write."""
    if isinstance(value, Mapping):
        return {key: _plain(member) for key, member in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def diagnostics_of(root: Node) -> tuple[Diagnostic, ...]:
    """Return the file's list of diagnostics. An older file has none, and gives its warnings."""
    if root["diagnostics"].value is None:
        return warnings_of(root)
    return _listed(root)


def warnings_of(root: Node) -> tuple[Diagnostic, ...]:
    """Return the warnings that `load` raises again, and that `result.warnings` holds.

    A file from Python lists them. For a deck's file they are the four gravest doubts only.
    """
    if root["warnings"].value is None:
        return _gravest_doubts(root)
    listed = {one.message: one for one in _listed(root)}
    return tuple(
        listed.get(text) or Diagnostic(code="stored_warning", severity="warning", message=text)
        for text in map(Node.text, root["warnings"])
    )


def _listed(root: Node) -> tuple[Diagnostic, ...]:
    return tuple(map(_diagnostic, root["diagnostics"].optional(list) or ()))


def _diagnostic(item: Node) -> Diagnostic:
    code = item["code"].text()
    if not _CODE.fullmatch(code):  # A script that tests the code would silently miss it.
        raise item["code"].error("is not a code of small letters, digits and underscores")
    values = _with_numbers(item["values"].optional(Node.mapping) or {})
    return Diagnostic(code, "warning", item["message"].text(), values)


def _with_numbers(value: Any) -> Any:
    """Read as a number each text that spells one. YAML 1.1 takes 1e-5 for a text."""
    if isinstance(value, dict):
        return {key: _with_numbers(member) for key, member in value.items()}
    if isinstance(value, list):
        return list(map(_with_numbers, value))
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        return int(value) if value.lstrip("+-").isdigit() else float(value)
    return value


def tolerance_of(root: Node) -> float | None:
    tolerance = root["settings"]["tolerance"]
    return None if tolerance.value == "none" else tolerance.optional(Node.number)


def _gravest_doubts(root: Node) -> tuple[Diagnostic, ...]:
    """Tell from the numbers of a deck's file whether its result is not what was asked for."""
    doubts = []

    def warn(message: str, *, code: str, **values: object) -> None:
        doubts.append(Diagnostic(code, "warning", message, values))

    tolerance, hop = tolerance_of(root), root["hop"]
    parts = [root] if hop.value is None else [root, hop]
    if not all(part["complete"].flag() for part in parts):
        warn("The result is UNFINISHED. The log of its run says why.", code="unfinished")
    error = max(part["error"].number() for part in parts)
    if tolerance is not None and error > tolerance:
        message = f"The error estimate of {error:.2g} misses the tolerance of {tolerance:.2g}."
        if error == root["error"].number():
            warn(message, code="tolerance_missed", error=error, tolerance=tolerance)
        else:
            warn(message, code="barrier_tolerance_missed", error=error, tolerance=tolerance)
    if modes := root["unstable_modes"].optional(Node.whole):
        warn("The defect is on a saddle and in no minimum.", code="saddle", modes=modes)
    if hop.value is not None and not hop["ends_as_asked"].flag():
        warn("The hop leads elsewhere than asked.", code="hop_ends_elsewhere")
    return tuple(doubts)
