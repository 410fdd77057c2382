"""The exceptions and the warning of the package."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from multipole_bc.diagnostics import Diagnostic, Severity

if TYPE_CHECKING:
    from multipole_bc.results import Defect, Hop

_Self = TypeVar("_Self", bound="_Diagnosed")


class _Diagnosed(Exception):
    """This base class gives an exception or a warning its diagnostic."""

    _severity: ClassVar[Severity] = "error"

    diagnostic: Diagnostic
    """The code, the message and the values that the message names."""

    def __init__(
        self, *args: object, code: str = "", values: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(*args)
        self.diagnostic = Diagnostic(code, self._severity, str(self), values or {})

    @classmethod
    def _of(cls: type[_Self], diagnostic: Diagnostic, prefix: str = "") -> _Self:
        """Wrap a diagnostic that exists already. The prefix goes before its message."""
        wrapped = cls(prefix + diagnostic.message)
        wrapped.diagnostic = diagnostic
        return wrapped

    @property
    def code(self) -> str:
        """The stable name of the cause. A script should test this code, and not the message."""
        return self.diagnostic.code


class MultipoleError(_Diagnosed, RuntimeError):
    """A call has failed. `code` names the cause."""

    result: Defect | Hop | None = None
    """The result without its vibrations, if only they have failed. Otherwise it is None."""


class InputError(MultipoleError, ValueError):
    """An argument is wrong, or does not fit the atoms or the other arguments."""


class FormatError(MultipoleError, ValueError):
    """A file is damaged, or is not of the kind that was asked for."""


class MultipoleWarning(_Diagnosed, UserWarning):
    """There is a result, and a reason to doubt it. `code` names the reason."""

    _severity = "warning"
