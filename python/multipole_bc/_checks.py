"""The checks that several arguments share."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc._arrays import Array
from multipole_bc.errors import InputError


def illegal_value(value: object, keyword: str, wanted: str) -> InputError:
    """Make the error for a bad argument. `wanted` completes the sentence "Give ..."."""
    return InputError(
        f"Illegal value {value!r} for {keyword}. Give {wanted}.",
        code="illegal_value",
        values={"value": str(value), "keyword": keyword, "wanted": wanted},
    )


def vector_of(value: ArrayLike, keyword: str) -> Array:
    """Return the value as three finite numbers, or raise `InputError`."""
    try:
        vector = np.array(value, dtype=float)
    except (TypeError, ValueError):
        vector = np.empty(0)
    if vector.shape != (3,) or not np.isfinite(vector).all():
        raise illegal_value(value, keyword, "three finite numbers")
    return vector
