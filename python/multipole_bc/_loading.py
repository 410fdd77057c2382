"""`load` reads a result from its YAML file, and checks that a dump belongs to it."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from multipole_bc._arrays import Array, across, lengths, nearest_period
from multipole_bc._checks import illegal_value
from multipole_bc._document import read_document
from multipole_bc._dump import read_dump
from multipole_bc._files import FileName
from multipole_bc._nodes import Node
from multipole_bc._numbers import check_numbers
from multipole_bc._potential import checked_elements
from multipole_bc._reader import result_of
from multipole_bc._stored_diagnostics import warnings_of
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import FormatError, MultipoleWarning
from multipole_bc.results import Defect, Frame, Hop, MovingAtom, Point

if TYPE_CHECKING:
    from multipole_bc.surveys import Survey

# These are shares of the shortest lattice vector. A relaxed atom lies within the first of the
# point that the result gives for it. The digits of a dump fix a lattice site within the second.
_NEAR = 0.3
_ON_SITE = 1e-4


def load(
    file: FileName, dump: FileName | None = None, *, elements: Iterable[str] | None = None
) -> Defect | Hop | Survey:
    """Read the YAML file of any release. The result is a `Hop` if it has one, else a `Defect`.

    The folder of a survey gives its `Survey`, with a warning if that is unfinished.

    `dump` is the dump of the same run, and gives the result its atoms. `elements` names the atom
    types, which a deck's file does not. Numbers stay in the file's units.

    The result has the file's warnings in `diagnostics`. Each text in its `warnings` is also given
    as a `MultipoleWarning`. A damaged file, or one of another kind, raises `FormatError`.
    """
    if os.path.isdir(os.path.expanduser(file)):
        from multipole_bc._survey.index import load_survey

        if dump is not None or elements is not None:
            raise illegal_value(dump or elements, "dump or elements", "a survey's folder alone")
        return load_survey(file)
    result, doubts = read_result(file, dump, elements)
    for doubt in doubts:
        warnings.warn(MultipoleWarning._of(doubt, prefix=f"{file}: "), stacklevel=2)
    return result


def read_result(
    file: FileName, dump: FileName | None, elements: Iterable[str] | None = None
) -> tuple[Defect | Hop, tuple[Diagnostic, ...]]:
    """Return the result, and the warnings that `load` gives for it."""
    document = read_document(os.path.expanduser(file))
    check_numbers(Node(document, str(file)))
    if elements is not None:
        document["elements"] = list(checked_elements(elements))
    frames = [] if dump is None else read_dump(os.path.expanduser(dump))
    result = result_of(document, frames, str(file))
    if frames and not _belong_together(result, frames):
        raise FormatError(
            f"The dump {dump} is not that of {file}: it has other atoms. Give the two files of "
            "one run.",
            code="dump_of_another_run",
            values={"file": str(file), "dump": str(dump)},
        )
    return result, warnings_of(Node(document, str(file)))


def _has_atom(frame: Frame, point: Point | MovingAtom, place: Array, within: float) -> bool:
    """Tell whether the frame has an atom of the point's type within this distance of the place."""
    offsets = frame.positions[frame.types == point.type] - place
    offsets -= nearest_period(offsets, frame.cell[frame.periodic])
    return bool((lengths(offsets) < within).any())


def _has_sites_of(defect: Defect, frame: Frame) -> bool:
    """Tell whether the clamped atoms lie on the result's lattice, and around its centre."""
    host, line = defect.host, defect.line
    size = lengths(host.vectors).min()
    sites = (frame.positions - frame.displacements)[frame.clamped]
    if frame.energies is None or len(sites) == 0:  # A deck's own dump has its own lattice.
        return True
    offsets = sites[:: len(sites) // 100 + 1, None] - [point.position for point in host.basis]
    misses = lengths(offsets - nearest_period(offsets, host.vectors)).min(axis=1)
    radii = sites - defect.center if line is None else across(sites - defect.center, line.period)
    # Around a dislocation, the radius applies to the sites as its elastic field has moved them.
    slack = _ON_SITE * size + (0.0 if line is None else 2 * lengths(line.burgers))
    return bool(misses.max() < _ON_SITE * size and lengths(radii).min() > defect.radius - slack)


def _belong_together(result: Defect | Hop, frames: Sequence[Frame]) -> bool:
    defect = result.start if isinstance(result, Hop) else result
    near = _NEAR * lengths(defect.host.vectors).min()
    if isinstance(result, Hop):
        return len(frames) == len(result.path.energy) and all(
            _has_atom(frames[0], atom, atom.start, near)
            and _has_atom(frames[-1], atom, atom.end, near)
            for atom in result.moving_atoms
        )
    frame = defect.frame
    assert frame is not None
    added = (*defect.extra_atoms, *defect.substitutions)
    return (
        np.count_nonzero(~frame.clamped) == defect.data["settings"]["free_atoms"]
        and _has_sites_of(defect, frame)
        and all(_has_atom(frame, point, point.position, near) for point in added)
        and not any(_has_atom(frame, one, one.position, 0.1 * near) for one in defect.vacant_sites)
    )
