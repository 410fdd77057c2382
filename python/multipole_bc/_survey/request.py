"""What a survey is asked for: its scope, and the settings that decide its results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ase import Atoms
from ase.data import atomic_masses, atomic_numbers, chemical_symbols

from multipole_bc._checks import illegal_value, positive_number, whole_number
from multipole_bc._options import Options
from multipole_bc._words import lines_of
from multipole_bc.errors import InputError

PARTS = ("vacancies", "antisites", "interstitials", "pairs", "jumps")
# A mass of the user's atoms stands for an isotope if it differs by this share from the element's.
_OTHER_MASS = 3e-3


def _flag(value: object, keyword: str) -> bool:
    if value not in (True, False):
        raise illegal_value(value, keyword, "True or False")
    return bool(value)


def _choice(value: object, keyword: str, allowed: Iterable[str], wanted: str) -> tuple[str, ...]:
    """Read a list of names, or one text that holds them."""
    listed = [value] if isinstance(value, str) else value
    if isinstance(listed, Iterable):
        names = [name for item in listed for name in str(item).replace(",", " ").split()]
        if set(names) <= set(allowed):
            return tuple(dict.fromkeys(names))
    raise illegal_value(value, keyword, wanted)


@dataclass(frozen=True)
class Scope:
    """A scope says what is computed. A later run in the same folder may widen it."""

    parts: tuple[str, ...]
    solutes: tuple[str, ...]
    mobile: tuple[str, ...]
    shells: int
    search: bool
    vibrations: bool

    @classmethod
    def of(
        cls,
        parts: object,
        solutes: object,
        mobile: object,
        shells: object,
        search: object,
        vibrations: object,
    ) -> Scope:
        symbols = chemical_symbols[1:]
        added = _choice(solutes, "solutes", symbols, 'chemical symbols, such as ["H", "Al"]')
        chosen = set(_choice(parts, "parts", PARTS, f"any of {', '.join(PARTS)}"))
        if not chosen and not added:
            raise illegal_value(parts, "parts", f"a solute, or any of {', '.join(PARTS)}")
        if "pairs" in chosen or (chosen == {"jumps"} and not added):
            chosen.add("vacancies")
        return cls(
            tuple(part for part in PARTS if part in chosen),
            added,
            _choice(mobile, "mobile", added, "some of the solutes"),
            whole_number(shells, "shells"),
            _flag(search, "search"),
            _flag(vibrations, "vibrations"),
        )

    def check_solutes(self, host: Iterable[str]) -> None:
        if own := [element for element in host if element in self.solutes]:
            raise InputError(
                f"{own[0]} is an element of the host, and no solute. Leave it out of solutes: its "
                "antisites and interstitials are among the parts.",
                code="solute_is_in_host",
                values={"element": own[0]},
            )

    def joined(self, other: Scope) -> Scope:
        return Scope(
            tuple(part for part in PARTS if part in (*self.parts, *other.parts)),
            tuple(dict.fromkeys((*self.solutes, *other.solutes))),
            tuple(dict.fromkeys((*self.mobile, *other.mobile))),
            max(self.shells, other.shells),
            self.search or other.search,
            self.vibrations or other.vibrations,
        )


@dataclass(frozen=True)
class Settings:
    """These change the results, so that all runs in one folder must agree in them."""

    tolerance: float | None
    entropy_tolerance: float | None
    maxatoms: int | None
    seed: int
    trials: int | None
    commands: list[str]
    masses: dict[str, float]

    @classmethod
    def of(cls, atoms: Atoms, elements: Iterable[str], **given: Any) -> Settings:
        """`given` has the user's value of each field. `elements` are those of the potential."""

        def optional(check: Any, keyword: str) -> Any:
            return None if given[keyword] is None else check(given[keyword], keyword)

        commands = [" ".join(words) for words in lines_of(given["commands"], "commands")]
        Options.of({"commands": commands}).extra_commands(before_atoms=True)
        maxatoms = optional(positive_number, "maxatoms")
        return cls(
            tolerance=optional(positive_number, "tolerance"),
            entropy_tolerance=optional(positive_number, "entropy_tolerance"),
            maxatoms=None if maxatoms is None else int(maxatoms),
            seed=whole_number(given["seed"], "seed"),
            trials=optional(whole_number, "trials"),
            commands=commands,
            masses=_masses_of(atoms, list(elements), given["masses"] or {}),
        )

    @property
    def of_each_job(self) -> dict[str, Any]:
        names = ("tolerance", "entropy_tolerance", "maxatoms", "commands")
        return {"host": "relaxed"} | {n: getattr(self, n) for n in names if getattr(self, n)}

    @property
    def of_a_search(self) -> dict[str, Any]:
        trials = {} if self.trials is None else {"trials": self.trials}
        return {"stability": "search", "seed": self.seed, **trials}


def _masses_of(atoms: Atoms, elements: list[str], given: Mapping[str, float]) -> dict[str, float]:
    """Return the masses that are not the elements' usual ones."""
    if not isinstance(given, Mapping) or not set(given) <= set(elements):
        raise illegal_value(given, "masses", f"masses for any of {', '.join(elements)}")
    masses: dict[str, float] = {}
    read_masses: Any = atoms.get_masses
    for element in sorted(set(atoms.symbols)):
        mass = round(float(read_masses()[atoms.symbols == element].mean()), 6)
        if abs(mass / atomic_masses[atomic_numbers[element]] - 1) > _OTHER_MASS:
            masses[element] = mass
    return {name: positive_number(mass, "masses") for name, mass in {**masses, **given}.items()}
