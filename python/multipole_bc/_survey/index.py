"""Writes and reads `survey.yaml`, which says what a folder holds. docs/formats.md describes it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields
from functools import cache
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped, unused-ignore]

from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._document import Document, YamlLoader
from multipole_bc._files import FileName, real_path
from multipole_bc._kinetics.stored import as_plain, network_from
from multipole_bc._nodes import Node
from multipole_bc._reader import result_of
from multipole_bc._survey.host import atoms_of
from multipole_bc._survey.request import Scope
from multipole_bc._survey.result_files import (
    DAMAGE,
    ResultFiles,
    damaged,
    diagnostic_from,
    plain_diagnostic,
)
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import FormatError, MultipoleWarning
from multipole_bc.results import Defect, Hop
from multipole_bc.surveys import KINDS, Entry, Pair, Survey

SURVEY_FORMAT = 1
INDEX = "survey.yaml"
RESULTS = "results"

_UNFINISHED = Diagnostic(
    code="survey_unfinished",
    severity="warning",
    message="The survey is UNFINISHED, so its table lacks some rows. Run it again in the same "
    "folder, and it goes on where it has stopped.",
)


def index_of(survey: Survey, identity: Document, scope: Scope, perfect: Defect) -> Document:
    """`identity` has all that a later run must agree with, except the crystal."""
    return {
        "survey_format": SURVEY_FORMAT,
        "complete": survey.complete,
        "name": survey.name,
        "pair_style": survey.pair_style,
        "pair_coeff": list(survey.pair_coeff),
        "identity": identity,
        "scope": {name: _listed(value) for name, value in asdict(scope).items()},
        "chemical_potentials": dict(survey.chemical_potentials),
        "references": dict(survey.references),
        "diagnostics": [plain_diagnostic(one) for one in survey.diagnostics],
        "entries": [_plain_row(entry) for entry in survey.entries],
        "pairs": [_plain_row(pair) for pair in survey.all_pairs],
        "networks": [as_plain(network) for network in survey.networks.values()],
        "host": perfect.data,
    }


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def _plain_row(row: Entry | Pair) -> Document:
    names = (one.name for one in fields(row) if one.name not in ("defect", "core", "failure"))
    plain = {name: _listed(getattr(row, name)) for name in names}
    failure = None if row.failure is None else plain_diagnostic(row.failure)
    return {**plain, "has_result": row.defect is not None, "failure": failure}


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Turn any fault of the index into one error."""
    try:
        yield
    except DAMAGE as error:
        if isinstance(error, FormatError) and error.code.startswith("survey_"):
            raise
        key = error.diagnostic.values.get("key") if isinstance(error, FormatError) else None
        cause = f"is damaged{f' at {key}' if key else ''}. Restore it, or use another folder"
        raise damaged(folder / INDEX, cause) from None


def read_index(folder: Path) -> Node | None:
    """Return None if the folder holds no survey."""
    path = folder / INDEX
    if not path.is_file() or b"survey_format" not in (content := path.read_bytes()):
        return None
    with reading(folder):
        root = Node(yaml.load(content, YamlLoader), str(path))
        version = root["survey_format"].whole()
    if version != SURVEY_FORMAT:
        raise FormatError(
            f"{folder} holds a survey of format {version}, and this multipole_bc reads "
            f"{SURVEY_FORMAT}. Install a later release.",
            code="survey_too_new",
            values={"file": str(path), "format": version, "newest_format": SURVEY_FORMAT},
        )
    return root


def perfect_in(root: Node) -> Defect:
    return _defect(result_of(root["host"].mapping(), [], INDEX))


def scope_in(root: Node) -> Scope:
    return Scope.of(*(root["scope"][one.name].value for one in fields(Scope)))


def load_survey(name: FileName) -> Survey:
    """Warn if the survey is unfinished. Its other warnings are in its table."""
    survey = read_survey(name)
    if not survey.complete:
        warnings.warn(MultipoleWarning._of(_UNFINISHED, prefix=f"{name}: "), stacklevel=3)
    return survey


def read_survey(name: FileName) -> Survey:
    folder = real_path(name)
    root = read_index(folder)
    if root is None:
        raise FormatError(
            f"{name} holds no survey: it has no {INDEX} of multipole_bc. Give the folder that a "
            "survey has written.",
            code="not_a_survey",
            values={"file": str(name)},
        )
    with reading(folder):
        result = cache(ResultFiles(folder / RESULTS).result)
        host, complete = perfect_in(root).host, root["complete"].flag()
        crystal = PerfectCrystal(atoms_of(host))
        networks = [network_from(node.mapping(), crystal, result) for node in root["networks"]]
        doubts = tuple(map(diagnostic_from, root["diagnostics"]))
        return Survey(
            name=root["name"].text(),
            pair_style=root["pair_style"].text(),
            pair_coeff=tuple(line.text() for line in root["pair_coeff"]),
            crystal=crystal,
            host=host,
            chemical_potentials={
                element.text(): mu.number() for element, mu in root["chemical_potentials"].pairs()
            },
            references={one.text(): words.text() for one, words in root["references"].pairs()},
            entries=tuple(_entry(node, crystal, result) for node in root["entries"]),
            all_pairs=tuple(_pair(node, result) for node in root["pairs"]),
            networks={(network.kind, network.element): network for network in networks},
            diagnostics=doubts if complete else (_UNFINISHED, *doubts),
            complete=complete,
        )


def _defect(result: Defect | Hop) -> Defect:
    if not isinstance(result, Defect):
        raise TypeError("A hop stands in the place of a defect.")
    return result


def _kind(node: Node) -> Any:
    if node.text() not in KINDS:
        raise node.error("is no kind of defect")
    return node.text()


def _of_any_row(node: Node, result: Callable[[str], Defect | Hop]) -> dict[str, Any]:
    key = node["key"].text()
    return {
        "key": key,
        "defect": _defect(result(key)) if node["has_result"].flag() else None,
        "failure": node["failure"].optional(diagnostic_from),
        "multiplicity": node["multiplicity"].optional(Node.whole),
        "note": node["note"].text(),
    }


def _entry(node: Node, crystal: PerfectCrystal, result: Callable[[str], Defect | Hop]) -> Entry:
    common = _of_any_row(node, result)
    defect = common["defect"]
    return Entry(
        **common,
        kind=_kind(node["kind"]),
        element=node["element"].text(),
        site=node["site"].text(),
        name=node["name"].text(),
        point_group=node["point_group"].text(),
        formation_energy=node["formation_energy"].optional(Node.number),
        energy_above_lowest=node["energy_above_lowest"].optional(Node.number),
        is_lowest=node["is_lowest"].flag(),
        core=None if defect is None else Core.of(crystal, defect, defect.frame),
    )


def _pair(node: Node, result: Callable[[str], Defect | Hop]) -> Pair:
    (kind, element), (other_kind, other_element) = node["first"], node["second"]
    site, other_site = node["sites"]
    return Pair(
        **_of_any_row(node, result),
        first=(_kind(kind), element.text()),
        second=(_kind(other_kind), other_element.text()),
        sites=(site.text(), other_site.text()),
        direction=node["direction"].text(),
        shell=node["shell"].whole(),
        distance=node["distance"].number(),
        binding_energy=node["binding_energy"].optional(Node.number),
        error=node["error"].optional(Node.number),
    )
