"""Writes a number with no more digits than its error bar supports, as in 1.27(2)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

NOTATION = (
    "1.27(2) means 1.27 ± 0.02, and ~3 is uncertain by more than a factor of two. Other figures "
    "are good to their last digit."
)
# The slack keeps an error of 0.03 from being rounded up to 0.04 by the noise of a float.
_SLACK = 1e-9


@dataclass(frozen=True)
class Figure:
    value: float
    error: float | None
    """The error estimate. It is None if the result has none."""
    is_rate: bool = False
    """A rate is uncertain by a factor, so it stays positive however large its error is."""

    @property
    def is_rough(self) -> bool:
        return self.is_rate and self.error is not None and self.error > self.value


def fixed(value: float, decimals: int) -> str:
    """Write a number with so many decimals, and without the sign of a zero."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def concise(figure: Figure, decimals: int) -> str:
    """Write at most so many decimals, and in brackets the error of the last digit, rounded up.

    The brackets are left out if the error is below half of that digit.
    """
    value, error = figure.value, figure.error
    if not math.isfinite(value):
        return str(value)
    if figure.is_rough:
        return f"~{float(f'{value:.0e}'):g}"
    if error is None or not math.isfinite(error):
        return fixed(value, min(decimals, 2)) + "(?)"
    if error < 0.5 * 10.0**-decimals:
        return fixed(value, decimals)
    if error > 9:
        return f"{fixed(value, 0)}({math.ceil(error)})"
    decimals = min(decimals, -math.floor(math.log10(error) + _SLACK))
    digit = math.ceil(error * 10.0**decimals - _SLACK)
    if digit == 10:
        decimals, digit = decimals - 1, 1
    return f"{fixed(value, decimals)}({digit})"


def scientific(figure: Figure, decimals: int) -> str:
    """Write a figure with its power of ten, as in 1.27(2)e-6."""
    if figure.value == 0 or not math.isfinite(figure.value):
        return f"{figure.value:g}"
    if figure.is_rough:
        return f"~{figure.value:.0e}".replace("e-0", "e-")
    power = int(f"{figure.value:.{decimals}e}".split("e")[1])
    error = None if figure.error is None else figure.error / 10.0**power
    return f"{concise(Figure(figure.value / 10.0**power, error), decimals)}e{power}"


def aligned(texts: Sequence[str], space: str = " ") -> list[str]:
    """Pad numbers on the right, so that their decimal points line up when they are set right."""
    tails = [len(text.lstrip("-0123456789")) for text in texts]
    return [text and text + space * (max(tails) - tail) for text, tail in zip(texts, tails)]
