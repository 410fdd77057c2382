"""The record that each warning and each error of the package carries.

`import multipole_bc` loads this module, so it must not import NumPy.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NoReturn

Severity = Literal["note", "warning", "error"]


@dataclass(frozen=True)
class Diagnostic:
    """A warning or an error, with a stable code and the values that its message names.

    After `solve` or `barrier`, the message and the values use the axes and the indices of your
    atoms. A diagnostic from a deck's file keeps the deck's words, axes and atom IDs.
    """

    code: str
    """A name such as `"host_under_stress"`. It never changes, and the manual lists all codes."""
    severity: Severity
    """`"warning"` if there is a result, and `"error"` if there is none. A `"note"` is progress."""
    message: str
    """The cause and the remedy in words. A later release may word them differently."""
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """The values by name, read-only. A vector is a tuple, and a tensor is a tuple of rows."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", _frozen(self.values))

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]"


class _ReadOnlyDict(dict[str, Any]):
    """This dictionary refuses changes. Unlike a `MappingProxyType`, it can be pickled."""

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError("The values of a diagnostic are read-only.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return _ReadOnlyDict((key, _frozen(member)) for key, member in value.items())
    return tuple(map(_frozen, value)) if isinstance(value, (list, tuple)) else value
