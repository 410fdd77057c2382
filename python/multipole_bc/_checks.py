"""The checks that several arguments share."""

from __future__ import annotations

from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc._arrays import Array
from multipole_bc.errors import InputError

# The plugin accepts a host with up to so many atoms in its unit cell.
LARGEST_BASIS = 16


def illegal_value(value: object, keyword: str, wanted: str) -> InputError:
    """Make the error for a bad argument. `wanted` completes the sentence "Give ..."."""
    return InputError(
        f"Illegal value {value!r} for {keyword}. Give {wanted}.",
        code="illegal_value",
        values={"value": str(value), "keyword": keyword, "wanted": wanted},
    )


def array_of(value: ArrayLike, shape: tuple[int, ...], keyword: str, wanted: str) -> Array:
    """Return the value as finite numbers whose last axes have this shape, or raise `InputError`."""
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape[-len(shape) :] != shape or not np.isfinite(array).all():
        raise illegal_value(value, keyword, wanted)
    return array


def vector_of(value: ArrayLike, keyword: str) -> Array:
    """Return the value as three finite numbers, or raise `InputError`."""
    wanted = "three finite numbers"
    vector = array_of(value, (3,), keyword, wanted)
    if vector.ndim != 1:
        raise illegal_value(value, keyword, wanted)
    return vector


def whole_number(
    value: object, keyword: str, wanted: str = "a whole number from 1", most: float = np.inf
) -> int:
    """Return the value as an integer from 1 to `most`, or raise `InputError`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise illegal_value(value, keyword, wanted)
    return int(value)


def positive_number(value: object, keyword: str) -> float:
    """Return the value as a finite number above zero, or raise `InputError`."""
    number = value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value
    if isinstance(number, bool) or not isinstance(number, Real) or not 0 < float(number) < np.inf:
        raise illegal_value(value, keyword, "a positive number")
    return float(number)
