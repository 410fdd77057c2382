"""Words the plugin's records for Python, with keyword arguments and the user's axes and indices."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from multipole_bc._motion import Motion, converted
from multipole_bc._options import KEYWORDS_OF_THE_PACKAGE
from multipole_bc._output import Record
from multipole_bc._placement import Placement
from multipole_bc._tables import vector_text
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import InputError, MultipoleError

# This advice replaces the advice for decks that src/diagnostics/catalogue/clauses.h names.
ADVICE = {
    "lattice_command": 'host="relaxed"',
    "minimize_again": "Repeat the call",
    "displace_atoms": "atoms.rattle()",
    "force_tolerance": "an ftol",
    "smaller_force_tolerance": "a smaller ftol",
    "periodic_boundary": "pbc=True",
    "hold_atoms": "the constraint FixAtoms",
    "targets": "moves or final",
    "no_targets": "moves and final",
    "dimension_3": "dimension=3",
}
# The plugin's sentences for these codes speak of a deck's commands or axes, so Python has its own.
SENTENCES = {
    "burgers_no_lattice_vector": (
        "The Burgers vector {burgers} is no lattice vector: a near one is {lattice_vector}. Give "
        "that of the whole dislocation, in Angstrom and in the axes of the atoms. It splits into "
        "partials by itself."
    ),
    "hop_does_not_move": (
        "The hop does not move: no atom is farther than {distance:.2g} from its target. Give the "
        "places where the atoms end, in Angstrom."
    ),
    "hop_interrupted": (
        "The search for the saddle was stopped by a timeout, so there is no barrier. Repeat the "
        "call with more time."
    ),
    "hop_of_line": (
        "barrier covers point defects in three dimensions. For a line or in dimension 2, use a "
        "nudged elastic band."
    ),
    "too_many_atoms_move": (
        "The targets move {atoms} atoms, which is no hop of one defect. Check that they have the "
        "origin and the order of these atoms."
    ),
}
# Python adds these sentences to the plugin's.
REMARKS = {
    "constraints_left_out": "That fix stands for the constraint FixAtoms.",
    "hop_ends_elsewhere": "The result has that end in moving_atoms.",
    "hop_stuck": "The result has that part in path and moving_atoms.",
    "unknown_keyword": f"Python adds {', '.join(KEYWORDS_OF_THE_PACKAGE)}.",
}
# These errors of the plugin blame an argument of the call, so they raise InputError.
INPUT_ERRORS = {
    "burgers_contradicts_atoms",
    "burgers_needs_center",
    "burgers_needs_line",
    "burgers_no_lattice_vector",
    "burgers_too_long",
    "burgers_without_dislocation",
    "hop_does_not_move",
    "hop_of_line",
    "illegal_value",
    "line_does_not_repeat",
    "line_in_plane",
    "line_missing",
    "line_not_periodic",
    "maxatoms_too_few",
    "missing_value",
    "property_of_line",
    "radius_exceeds_maxatoms",
    "radius_too_small",
    "radius_too_small_for_core",
    "target_on_atom",
    "temperatures_need_vibrations",
    "too_many_atoms_move",
    "trials_need_search",
    "unknown_keyword",
}
# The plugin writes the energy's result before it fails with one of these errors.
ERRORS_WITH_RESULT = {"entropy_of_saddle", "hessian_exceeds_memory"}
# A message shows a coordinate to this many decimals at most, which hides a rotation's round-off.
_DECIMALS = 9


def exception_for(error: Diagnostic) -> MultipoleError:
    return (InputError if error.code in INPUT_ERRORS else MultipoleError)._of(error)


@dataclass(frozen=True)
class Wording:
    """`links` maps the names that the deck uses for some files to the user's names for them."""

    placement: Placement
    links: Mapping[str, str]

    def diagnostic(self, record: Record, motion: Motion | None = None) -> Diagnostic:
        """Word a record. `motion` is that of the result, if the run has given one."""
        points = (piece["value"] for piece in record.pieces if piece["kind"] == "position")
        chosen = motion or self.placement.of_point(next(map(np.array, points), None))

        def convert(kind: str, value: Any) -> Any:
            return value - 1 if kind == "atom" else chosen.value(kind, value)

        values = converted(record.values, record.value_types, convert)
        message = _own_sentence(record.code, values) or _sentence(record.pieces, convert)
        message += self._remark(record.code)
        for link, name in self.links.items():
            message = message.replace(link, name)
        return Diagnostic(record.code, record.severity, message, values)

    def _remark(self, code: str) -> str:
        if code == "host_unstable":
            return self.placement.sample.remark_on_size()
        return f" {REMARKS[code]}" if code in REMARKS else ""


def _own_sentence(code: str, values: Mapping[str, Any]) -> str | None:
    """Return None if Python has no sentence for the code, or the record lacks a value for it."""
    shown = {
        name: _spelled("vector", value) if isinstance(value, list) else value
        for name, value in (values.items() if code in SENTENCES else ())
    }
    try:
        return SENTENCES[code].format_map(shown)
    except KeyError:
        return None


def _sentence(pieces: Sequence[Mapping[str, Any]], convert: Callable[[str, Any], Any]) -> str:
    parts: list[str] = []
    for number, piece in enumerate(pieces):
        kind, value = piece["kind"], piece["value"]
        if kind == "text":
            parts.append(value)
        elif kind == "advice":
            parts.append(ADVICE.get(piece["name"], value))
        elif kind == "keyword":
            if number > 1 and parts[-1] == " " and pieces[number - 2]["kind"] == "keyword":
                parts[-1] = ", "  # A deck separates two keywords by a space.
            parts.append(f"{piece['name']}={_argument(value)}")
        else:
            parts.append(_spelled(kind, convert(kind, value)))
    return "".join(parts)


def _argument(words: str) -> str:
    """Spell the value of a deck's keyword as the value of a keyword argument."""
    if " " in words:
        return f"({', '.join(words.split())})"
    try:
        float(words)
    except ValueError:
        return {"yes": "True", "no": "False"}.get(words, f'"{words}"')
    return words


def _spelled(kind: str, value: Any) -> str:
    """Spell a typed value that is in the user's axes already."""
    if not isinstance(value, list):
        return str(value)
    if kind == "tensor":
        entries = np.array(value)[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]].round(7) + 0.0
        return "xx yy zz xy xz yz = " + " ".join(f"{entry:.7f}" for entry in entries)
    return vector_text(np.array(value, dtype=float).round(_DECIMALS))
