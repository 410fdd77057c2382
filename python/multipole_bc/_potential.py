"""Reads the lines of a potential, and finds the element of each atom type."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product, takewhile

from ase.data import atomic_numbers

from multipole_bc._checks import illegal_value
from multipole_bc._words import is_file, lines_of, split
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import InputError

UNKNOWN = "X"  # ASE has this symbol for an atom of no element.
_UNUSED = "NULL"
# A label names an element, or a variant of it such as Ni4 or Si(B).
_LABEL = re.compile(r"([A-Z][a-z]?)(?:[^A-Za-z./][^./]*)?")
_MEAM = re.compile(r"meam(/c|/ms)?")
# These words of pair_style make a model see the whole periodic cell at once, on one rank.
_OF_ONE_RANK = ("nequip", "no_domain_decomposition")
_WANTED = "elements=[...], with the chemical symbol of each atom type"


def checked_elements(elements: Iterable[str]) -> tuple[str, ...]:
    listed = tuple(elements.split() if isinstance(elements, str) else elements)
    if not listed or not all(isinstance(name, str) and name in atomic_numbers for name in listed):
        raise illegal_value(elements, "elements", _WANTED)
    return tuple(map(str, listed))


def _element_of(label: str) -> str | None:
    match = _LABEL.fullmatch(label)
    return match[1] if match and match[1] in atomic_numbers else None


def _is_label(word: str) -> bool:
    """Tell the label of an atom type from the name of a file, which may be Cu01."""
    if word == _UNUSED or word in atomic_numbers:
        return True
    return _element_of(word) is not None and not is_file(word)


def own_style(style: str, line: Sequence[str]) -> tuple[str, list[str]]:
    """Return the style that a line is for, which a hybrid's line names, and its arguments."""
    words = list(line[2:])
    if style.startswith("hybrid") and words:
        style = words.pop(0)
        words = words[1:] if words and words[0].isdigit() else words
    return style, words


def types_in(word: str, count: int) -> range:
    """Return the atom types that a number or a range such as 2* means. Any other word has none."""
    span = re.fullmatch(r"([0-9]*)\*([0-9]*)|([0-9]+)", word)
    if span is None:
        return range(0)
    return range(int(span[1] or span[3] or 1), int(span[2] or span[3] or count) + 1)


def labels_of(style: str, line: Sequence[str]) -> list[str]:
    """Return the labels that end a line for all pairs (`* *`). Each atom type has one."""
    if list(line[:2]) != ["*", "*"]:
        return []
    style, words = own_style(style, line)
    labels = list(takewhile(_is_label, words[::-1]))[::-1]
    # With NULL for its second file, only that NULL separates MEAM's two lists of labels.
    if _MEAM.fullmatch(style) and len(labels) == len(words) - 1 and _UNUSED in labels:
        return labels[labels.index(_UNUSED) + 1 :]
    return labels


def _named_types(style: str, lines: Sequence[Sequence[str]]) -> list[set[str]]:
    """Return for each atom type the labels that the lines give it."""
    lists = [labels for line in lines if (labels := labels_of(style, line))]
    if len({len(labels) for labels in lists}) > 1:
        raise InputError(
            "The lines of pair_coeff name different numbers of atom types. Give each line a name "
            "or NULL for every type.",
            code="type_counts_differ",
        )
    return [set(labels) - {_UNUSED} for labels in zip(*lists)]


def _inferred(
    named: Sequence[set[str]], lines: Sequence[Sequence[str]], present: Sequence[str]
) -> tuple[str, ...]:
    """Tell the element of each atom type from its labels, or else from the atoms."""
    elements = []
    for number, labels in enumerate(named, 1):
        meant = {_element_of(label) or UNKNOWN for label in labels} or {UNKNOWN}
        if len(meant) > 1:
            raise InputError(
                f"pair_coeff calls type {number} {' and '.join(sorted(labels))}. Give {_WANTED}.",
                code="type_has_two_elements",
                values={"type": number, "labels": sorted(labels)},
            )
        elements.append(meant.pop())
    paired = dict.fromkeys(word for line in lines for word in line[:2] if word in atomic_numbers)
    elements = elements or list(paired) or [UNKNOWN]
    unnamed = [element for element in (*present, *paired) if element not in elements]
    if len(set(unnamed)) == elements.count(UNKNOWN) == 1:
        elements[elements.index(UNKNOWN)] = unnamed[0]
    return tuple(elements)


def _numbered(line: list[str], types: Sequence[str]) -> list[list[str]]:
    """Replace the chemical symbols that begin a line by the numbers of their types.

    A range becomes one line for each pair, because LAMMPS would take only the pairs with i <= j.
    """

    def numbers(word: str) -> Sequence[object]:
        if word in types:
            return [types.index(word) + 1]
        return types_in(word, len(types)) or [word]

    if not set(line[:2]) & set(types):
        return [line]
    return [[*map(str, pair), *line[2:]] for pair in product(*map(numbers, line[:2]))]


@dataclass(frozen=True)
class Potential:
    """A potential holds the words of its commands, and the element of each atom type."""

    style: list[str]
    coefficients: list[list[str]]
    elements: tuple[str, ...]
    doubts: list[str]  # Each says where `elements` contradicts a label of `pair_coeff`.

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [
            Diagnostic(code="elements_contradict_pair_coeff", severity="warning", message=doubt)
            for doubt in self.doubts
        ]

    @property
    def preparations(self) -> list[list[str]]:
        """Return the commands that the pair style needs before there are atoms.

        Styles such as mace and deepmd look atoms up in a map, and a map harms no other style.
        Only nequip refuses LAMMPS's default of newton on, which allegro and mace demand.
        """
        newton = [["newton", "off"]] if "nequip" in self.style else []
        return [["atom_modify", "map", "yes"], *newton]

    def check_ranks(self, ranks: int) -> None:
        """On several ranks, mace would read beyond its atoms without a word."""
        for word in _OF_ONE_RANK:
            if ranks > 1 and word in self.style:
                raise illegal_value(ranks, "ranks", f"1, since pair_style has {word}")

    @classmethod
    def parse(
        cls,
        pair_style: str,
        pair_coeff: str | Iterable[str],
        elements: Iterable[str] | None,
        present: Sequence[str],
    ) -> Potential:
        """Read the user's arguments. `present` lists the elements that the atoms have."""
        style = split(pair_style, "pair_style")
        style = style[1:] if style[:1] == ["pair_style"] else style
        lines = lines_of(pair_coeff, "pair_coeff")
        lines = [line[1:] if line[0] == "pair_coeff" else line for line in lines]
        if not style or not lines:
            raise InputError(
                "There is no potential. Give pair_style and pair_coeff as in LAMMPS.",
                code="no_potential",
            )
        named = _named_types(style[0], lines)
        types = _inferred(named, lines, present) if elements is None else checked_elements(elements)
        _check_types(types, named, lines, present)
        lines = [numbered for line in lines for numbered in _numbered(line, types)]
        doubts = [
            f"elements makes type {number} {element}, but pair_coeff gives it the potential of "
            f"{label}. Check the order of the two."
            for number, (element, labels) in enumerate(zip(types, named), 1)
            for label in sorted(labels)
            if element in present and _element_of(label) != element
        ]
        return cls(style, lines, types, doubts)


def _check_types(
    types: Sequence[str],
    named: Sequence[set[str]],
    lines: Sequence[Sequence[str]],
    present: Sequence[str],
) -> None:
    """Check that each element of the atoms has an atom type, and that its choice is clear."""
    if missing := [element for element in present if element not in types]:
        known = " ".join(element for element in types if element != UNKNOWN) or "no element"
        raise InputError(
            f"The atoms have {' and '.join(missing)}, but the atom types name {known}. "
            "Name each element in pair_coeff, or give elements=[...] in the order of the types.",
            code="element_has_no_type",
            values={"elements": missing},
        )
    has_single_pairs = any(list(line[:2]) != ["*", "*"] for line in lines)
    for element in present:
        twins = [number for number, other in enumerate(types) if other == element]
        labels = {frozenset(named[number]) for number in twins if number < len(named)}
        if len(twins) > 1 and (has_single_pairs or len(labels) > 1):
            raise InputError(
                f"Types {twins[0] + 1} and {twins[1] + 1} are both {element}, and may differ. Give "
                "the atoms of each type a symbol of their own, and list those in elements=[...].",
                code="element_has_two_types",
                values={"element": element, "types": [number + 1 for number in twins]},
            )
