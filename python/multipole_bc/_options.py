"""The keyword arguments of `solve` and `barrier`."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from multipole_bc._box import AXES, Box
from multipole_bc._checks import illegal_value, positive_number, vector_of
from multipole_bc._files import FileName, check_writable
from multipole_bc._words import check_one_line, lines_of
from multipole_bc.errors import InputError

# The fix does not have these keywords.
KEYWORDS_OF_THE_PACKAGE = (
    "elements dimension ftol maxiter maxeval commands ranks progress log".split()
)
# The keyword `commands` may hold these commands of LAMMPS. The first kind must precede the atoms.
_COMMANDS_BEFORE_ATOMS = ["newton", "atom_modify"]
_COMMANDS = [
    *"pair_modify comm_modify neighbor neigh_modify min_style min_modify timer".split(),
    *_COMMANDS_BEFORE_ATOMS,
]


class Keywords(TypedDict, total=False):
    """This class lists the keywords for type checkers. None means that a keyword is not given."""

    tolerance: float | Literal["none"] | None
    maxatoms: float | None
    host: Literal["given", "relaxed"] | None
    clamp: bool | Literal["auto", "yes", "no"] | None
    stability: Literal["check", "escape", "search", "ignore"] | None
    trials: int | None
    seed: int | None
    order: int | Literal["auto"] | None
    radius: float | None
    center: ArrayLike | None
    window: Literal["sharp", "smooth"] | None
    terms: int | None
    predictor: Literal["multipole", "lattice"] | None
    line: ArrayLike | None
    burgers: ArrayLike | None
    shake: bool | Literal["yes", "no"] | None
    vibrations: bool | Literal["yes", "no"] | None
    entropy_tolerance: float | None
    temperatures: float | Iterable[float] | None
    polarizability: bool | Literal["yes", "no"] | None
    peratom: Literal["displacement", "corrector"] | None
    file: FileName | None
    dump: FileName | None

    elements: Iterable[str] | None
    dimension: int | None
    ftol: float | None
    maxiter: int | None
    maxeval: int | None
    commands: str | Iterable[str] | None
    ranks: int | None
    progress: bool | Callable[[str], object] | None
    log: FileName | None


def word_of(value: object, name: str) -> str:
    """Spell a value as one word of a deck. The plugin judges whether the keyword takes it."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, Real):
        number = float(value)
        return str(int(number)) if number.is_integer() and abs(number) < 1e15 else repr(number)
    if isinstance(value, str):
        check_one_line(value, name)
        if re.fullmatch(r"[\w.+-]+", value, re.ASCII):
            return value
    raise illegal_value(value, name, "one number or one word")


def _temperatures_of(value: object) -> list[float]:
    is_list = isinstance(value, Iterable) and not isinstance(value, (str, bytes))
    listed: Any = value if is_list and getattr(value, "ndim", 1) > 0 else [value]
    return [positive_number(one, "temperatures") for one in listed]


@dataclass(frozen=True)
class Options:
    """The package acts on these keywords. `of_the_fix` holds the others, which it passes on."""

    of_the_fix: Mapping[str, object]
    center: ArrayLike | None = None
    line: ArrayLike | None = None
    burgers: ArrayLike | None = None
    temperatures: Sequence[float] = ()
    file: FileName | None = None
    dump: FileName | None = None
    elements: Iterable[str] | None = None
    dimension: int = 3
    ftol: float = 1e-6
    maxiter: int = 10000
    maxeval: int = 10000
    commands: str | Iterable[str] = ()
    ranks: int = 1
    progress: bool | Callable[[str], object] = False
    log: FileName | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Options:
        given = {name: value for name, value in keywords.items() if value is not None}
        own = {one.name: given.pop(one.name) for one in fields(cls)[1:] if one.name in given}
        own["temperatures"] = _temperatures_of(own.get("temperatures", ()))
        options = cls(given, **own)
        if options.dimension not in (2, 3):
            raise illegal_value(options.dimension, "dimension", "2 or 3")
        if not isinstance(options.ranks, Integral) or options.ranks < 1:
            raise illegal_value(options.ranks, "ranks", f"a whole number, such as {os.cpu_count()}")
        check_writable({"file": options.file, "dump": options.dump, "log": options.log})
        return options

    @property
    def limits(self) -> list[str]:
        return [word_of(getattr(self, name), name) for name in ("ftol", "maxiter", "maxeval")]

    @property
    def is_unclamped(self) -> bool:
        return word_of(self.of_the_fix.get("clamp", "auto"), "clamp") == "no"

    @property
    def has_vibrations(self) -> bool:
        return word_of(self.of_the_fix.get("vibrations", "no"), "vibrations") == "yes"

    def extra_commands(self, *, before_atoms: bool) -> list[list[str]]:
        """Return the user's commands that precede the atoms, or those that follow the potential."""
        lines = lines_of(self.commands, "commands")
        for name, *_ in lines:
            if name not in _COMMANDS:
                raise InputError(
                    f"commands cannot hold {name}. Use {', '.join(_COMMANDS)}.",
                    code="command_not_allowed",
                    values={"command": name},
                )
        return [line for line in lines if (line[0] in _COMMANDS_BEFORE_ATOMS) == before_atoms]

    def words_of_the_fix(self, box: Box) -> list[object]:
        """Return the arguments of the fix, with vectors in the axes of the box."""
        # A line's core is shaken by default, unless the user wants to stay on a saddle. The user's
        # own `shake` comes later in the command, so it overrides this default.
        stability = word_of(self.of_the_fix.get("stability", "escape"), "stability")
        escapes = stability in ("escape", "search")
        words: list[object] = ["shake", "yes"] if box.line is not None and escapes else []
        for name, value in self.of_the_fix.items():
            words += [word_of(name, "a keyword"), word_of(value, name)]
        if self.temperatures:
            words += ["temperatures", *self.temperatures]
        if box.line is not None:
            words += ["line", AXES[box.line]]
        if self.center is not None:
            words += ["center", *box.place(vector_of(self.center, "center")).tolist()]
        if self.burgers is not None:
            words += ["burgers", *(box.rotation @ vector_of(self.burgers, "burgers")).tolist()]
        return words
