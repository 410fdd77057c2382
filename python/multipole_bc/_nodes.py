"""Gives checked access to the keys of a YAML file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from multipole_bc._arrays import Array
from multipole_bc.errors import FormatError

T = TypeVar("T")

REMEDY = "Give the YAML file that the keyword file has written."


class Node:
    """A node is a value that knows its file and its key, so that an error can name both."""

    def __init__(self, value: Any, name: str, key: str = "") -> None:
        self.value, self._name, self._key = value, name, key

    def error(self, cause: str) -> FormatError:
        """Make the error for this value. `cause` follows the key, as in "is missing"."""
        return FormatError(
            f"{self._name} is damaged, or no result of multipole_bc: {self._key} {cause}. {REMEDY}",
            code="result_damaged",
            values={"file": self._name, "key": self._key},
        )

    def _expect(self, is_so: bool, wanted: str) -> None:
        if not is_so:
            raise self.error("is missing" if self.value is None else f"is not {wanted}")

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

    def mapping(self) -> dict[str, Any]:
        self._expect(isinstance(self.value, dict), "a mapping")
        return dict(self.value)

    def optional(self, read: Callable[[Node], T]) -> T | None:
        """Read the value with this function, or return None if the key is missing or null."""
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
        """Read numbers of this shape. A number may be a text, since YAML 1.1 reads 1e-5 as one."""
        wanted = " by ".join(map(str, shape)) + " numbers" if shape else "a number"
        try:
            cells = np.array(self.value, dtype=object)
            is_numeric = not any(cell is None or isinstance(cell, bool) for cell in cells.flat)
            self._expect(is_numeric and cells.shape == shape, wanted)
            return cells.astype(float)
        except FormatError:
            raise
        except (TypeError, ValueError, OverflowError):
            raise self.error(f"is not {wanted}") from None
