"""Reads and writes the text dump of a solved crystal, which docs/formats.md describes."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TextIO

import numpy as np

from multipole_bc._arrays import Array
from multipole_bc._document import encoding_of, kind_of
from multipole_bc._files import FileName, is_pipe_or_device
from multipole_bc.errors import FormatError
from multipole_bc.results import Frame

_NEEDED = ("type", "x", "y", "z", "ux", "uy", "uz", "clamped")
_REMEDY = "Give the file that the keyword dump has written."
_LONGEST_LINE = 65536  # An atom's line has about 150 characters.


def _box(heading: Sequence[str], rows: Array) -> tuple[Array, Array]:
    """Return the origin and the edges of a box in any of the three forms that LAMMPS writes."""
    if "abc" in heading:
        return rows[:, 3].copy(), rows[:, :3].copy()
    edges = np.zeros((3, 3))
    if "xy" in heading:
        edges[1, 0], edges[2, 0], edges[2, 1] = rows[:, 2]
    low = rows[:, 0] - np.minimum(edges, 0).sum(axis=0)
    high = rows[:, 1] - np.maximum(edges, 0).sum(axis=0)
    return low, edges + np.diag(high - low)


def _frame(heading: Sequence[str], box: Array, columns: dict[str, Array]) -> Frame:
    origin, cell = _box(heading, box)
    types = columns["type"].astype(np.int64)
    if types.min() < 1 or not all(np.isfinite(values).all() for values in columns.values()):
        raise ValueError("an atom has no type, or a value that is not finite")
    return Frame(
        types=types,
        positions=np.column_stack([columns[name] for name in ("x", "y", "z")]),
        displacements=np.column_stack([columns[name] for name in ("ux", "uy", "uz")]),
        energies=columns["energy"].copy() if "energy" in columns else None,
        clamped=columns["clamped"] != 0,
        origin=origin,
        cell=cell,
        periodic=np.array([flags == "pp" for flags in heading[-3:]]),
    )


def _lines(file: TextIO) -> Iterator[str]:
    while line := file.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise ValueError("a line is far too long")
        yield line


def _frames(file: TextIO) -> Iterator[Frame]:
    lines = (line for line in _lines(file) if line.strip() and not line.startswith("#"))
    count, heading, box = 0, None, np.empty(0)
    for line in lines:
        words = line.split()
        if words[:2] == ["ITEM:", "NUMBER"]:
            count = int(next(lines, ""))
        elif words[:2] == ["ITEM:", "BOX"]:
            heading = words
            box = np.array([row.split() for row in islice(lines, 3)], dtype=float)
        elif words[:2] == ["ITEM:", "ATOMS"]:
            if missing := [name for name in _NEEDED if name not in words]:
                raise ValueError(f"it lacks the columns {' '.join(missing)}")
            rows = list(islice(lines, count))
            if heading is None or not 0 < len(rows) == count:
                raise ValueError("a frame is cut short")
            table = np.loadtxt(rows, ndmin=2)
            if table.shape[1] != len(words) - 2:
                raise ValueError("the atoms have other columns than their heading")
            yield _frame(heading, box, dict(zip(words[2:], table.T)))
        elif words[0] == "ITEM:":
            next(lines, "")
        else:
            raise ValueError(f"the line {line.strip()[:40]!r} belongs to no item")


def _not_a_dump(name: FileName, kind: str | None) -> FormatError:
    return FormatError(
        f"{name} is no LAMMPS dump{f': it is {kind}' if kind else ''}. {_REMEDY}",
        code="not_a_dump",
        values={"file": str(name)},
    )


def read_dump(name: FileName) -> list[Frame]:
    if is_pipe_or_device(name):
        raise _not_a_dump(name, "no regular file")
    with open(name, "rb") as file:
        head = file.read(4096)
    start = head.decode(encoding_of(head), errors="replace")
    if "ITEM:" not in start:
        raise _not_a_dump(name, kind_of(start))
    try:
        with open(name, encoding=encoding_of(head), errors="replace") as text:
            frames = list(_frames(text))
        if not frames:
            raise ValueError("it has no atoms")
    except (ValueError, IndexError) as error:
        cause = str(error).split(";")[0].rstrip(".")
        raise FormatError(
            f"{name} is no dump of a solved crystal: {cause}. {_REMEDY}",
            code="dump_damaged",
            values={"file": str(name)},
        ) from None
    return frames


def _box_lines(frame: Frame) -> str:
    """Write the box. Few programs read the general form, so only a tilted period gets it."""
    flags = " ".join("pp" if periodic else "ff" for periodic in frame.periodic)
    sizes = np.diag(frame.cell)
    periods = frame.cell[frame.periodic]
    off_axes = (
        np.abs(periods - np.diag(sizes)[frame.periodic]).sum() > 1e-12 * np.abs(periods).sum()
    )
    if off_axes or (sizes[frame.periodic] < 0).any():
        flags, rows = f"abc origin {flags}", np.column_stack([frame.cell, frame.origin])
    else:
        low = frame.origin + np.minimum(frame.cell, 0).sum(axis=0)
        high = frame.origin + np.maximum(frame.cell, 0).sum(axis=0)
        rows = np.column_stack([low, high])
    lines = (" ".join(f"{value:.15g}" for value in row) + "\n" for row in rows)
    return f"ITEM: BOX BOUNDS {flags}\n" + "".join(lines)


def dump_text(frames: Sequence[Frame]) -> str:
    text = io.StringIO()
    for step, frame in enumerate(frames):
        count = len(frame.types)
        text.write(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{count}\n{_box_lines(frame)}")
        text.write("ITEM: ATOMS id type x y z ux uy uz energy clamped\n")
        assert frame.energies is not None  # The plugin's own frames always have energies.
        columns = (np.arange(1, count + 1), frame.types, frame.positions, frame.displacements)
        table = np.column_stack([*columns, frame.energies, frame.clamped])
        np.savetxt(text, table, fmt="%d %d" + " %.13g" * 3 + " %.10g" * 3 + " %.13g %d")
    return text.getvalue()
