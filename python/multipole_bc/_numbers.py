"""Refuses a stored result that has a number which no calculation gives."""

from __future__ import annotations

import math
import re

from multipole_bc._nodes import Node

# These keys hold words, and the values that a warning quotes.
_UNCHECKED = {"diagnostics", "warnings", "value_types", "elements"}
# No number below these keys is negative. They are error estimates and jump rates.
_NOT_NEGATIVE = re.compile(r"(.*_)?(error|error_parts|rates)")
_POSITIVE = re.compile(
    r"(reverse_)?attempt_frequency(_at_zero_pressure)?|imaginary_frequency|local_frequencies"
    r"|temperatures?|hessian_radius|boltzmann|to_pressure"
)


def check_numbers(root: Node) -> None:
    """Raise `FormatError` for a number that is not finite, or whose sign is impossible.

    It goes through the whole document, since `result.data` shows keys that no attribute reads.
    """
    _check(root, ())


def _check(node: Node, keys: tuple[str, ...]) -> None:
    if isinstance(node.value, dict):
        for key in node.value:
            if key not in _UNCHECKED:
                _check(node[key], (*keys, str(key)))
    elif isinstance(node.value, list):
        for item in node:
            _check(item, keys)
    elif (number := _number_in(node.value)) is not None:
        if not math.isfinite(number):
            raise node.error("is not finite")
        if number <= 0 and _POSITIVE.fullmatch(keys[-1]):
            raise node.error("is not positive")
        if number < 0 and any(map(_NOT_NEGATIVE.fullmatch, keys)):
            raise node.error("is negative")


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
