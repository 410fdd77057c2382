"""Refuses a stored result that has a number which no calculation gives."""

from __future__ import annotations

import math

from multipole_bc._nodes import Node

# These keys hold words, and the values that a warning quotes.
_UNCHECKED = {"diagnostics", "warnings", "value_types", "units", "elements"}


def check_numbers(root: Node) -> None:
    """Raise `FormatError` for a number that is not finite, or an error estimate below zero.

    It goes through the whole document, since `result.data` shows keys that no attribute reads.
    """
    _check(root, is_estimate=False)


def _check(node: Node, is_estimate: bool) -> None:
    if isinstance(node.value, dict):
        for key in node.value:
            if key not in _UNCHECKED:
                _check(node[key], is_estimate or _names_estimate(str(key)))
    elif isinstance(node.value, list):
        for item in node:
            _check(item, is_estimate)
    elif (number := _number_in(node.value)) is not None:
        if not math.isfinite(number):
            raise node.error("is not finite")
        if is_estimate and number < 0:
            raise node.error("is negative")


def _names_estimate(key: str) -> bool:
    return key in ("error", "error_parts") or key.endswith("_error")


def _number_in(value: object) -> float | None:
    """A number may be a text, since YAML 1.1 reads 1e-5 and nan as one."""
    if not isinstance(value, (int, float, str)):
        return None
    try:
        return float(value)
    except OverflowError:
        return math.inf
    except ValueError:
        return None
