"""What the classes of results have in common."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np

from multipole_bc import _tables


class Value:
    """This base class compares by value, and keeps its arrays read-only even after pickling."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = [one.name for one in fields(self) if one.compare]  # type: ignore[arg-type]
        pairs = ((getattr(self, name), getattr(other, name)) for name in names)
        return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)


class PrintsAsTable:
    """This base class prints a result as a table, in a terminal and in a notebook."""

    def __repr__(self) -> str:
        return _tables.as_text(_tables.table_of(self))

    def _repr_html_(self) -> str:
        return _tables.as_html(_tables.table_of(self))
