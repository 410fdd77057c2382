"""Keeps each outcome of a survey in files of its own. docs/formats.md describes them."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import yaml  # type: ignore[import-untyped, unused-ignore]

from multipole_bc._document import Document, YamlLoader, document_text, read_document
from multipole_bc._dump import dump_text
from multipole_bc._files import replace_file
from multipole_bc._nodes import Node
from multipole_bc._reader import result_of
from multipole_bc._stored_diagnostics import keys_for
from multipole_bc._survey.outcomes import Job, Outcome
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import FormatError
from multipole_bc.results import Defect, Frame, Hop

_KEY = re.compile(r"\w[\w+.-]*", re.ASCII)
# A file that is missing, cut short or edited raises one of these.
DAMAGE = (
    *(FileNotFoundError, EOFError, LookupError, TypeError, ValueError),
    *(yaml.YAMLError, zipfile.BadZipFile, zlib.error),
)


def plain_diagnostic(diagnostic: Diagnostic) -> Document:
    return {"severity": diagnostic.severity, **keys_for([diagnostic])["diagnostics"][0]}


def diagnostic_from(node: Node) -> Diagnostic:
    severity: Any = node["severity"].text()
    return Diagnostic(
        node["code"].text(), severity, node["message"].text(), node["values"].mapping()
    )


def damaged(file: Path, cause: str) -> FormatError:
    return FormatError(
        f"The survey's file {file} {cause}.", code="survey_damaged", values={"file": str(file)}
    )


class ResultFiles:
    """A result is `KEY.npz` and `KEY.yaml`, and a failure is `KEY.failure.yaml`.

    The file that is written last says that the outcome is whole. It is removed first.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def find(self, job: Job) -> Outcome | None:
        """Return None if the job has to run, as it does after damage to its files."""
        try:
            failure = None
            if (path := self._path(job.key, "failure.yaml")).exists():
                record = Node(yaml.load(path.read_bytes(), YamlLoader), str(path))
                if record["input"].text() != job.fingerprint:
                    return None
                failure = diagnostic_from(record)
                if not record["has_result"].flag():
                    return Outcome(job.key, None, failure)
            result, fingerprint = self._read(job.key)
            return Outcome(job.key, result, failure) if fingerprint == job.fingerprint else None
        except DAMAGE:
            return None

    def keep(self, job: Job, outcome: Outcome) -> None:
        """An outcome that does not last is kept for `load`, but `find` does not take it."""
        key, result = job.key, outcome.result
        fingerprint = job.fingerprint if outcome.is_lasting else ""
        self._folder.mkdir(exist_ok=True)
        for ending in ("yaml", "failure.yaml", "npz", "dump"):
            self._path(key, ending).unlink(missing_ok=True)
        if outcome.failure is not None and outcome.is_lasting:
            record = {"input": fingerprint, "has_result": result is not None}
            record |= plain_diagnostic(outcome.failure)
            replace_file(self._path(key, "failure.yaml"), document_text(record))
        if result is not None:
            replace_file(self._path(key, "npz"), _packed(_frames_of(result), fingerprint))
            replace_file(self._path(key, "yaml"), document_text(result.data))

    def keep_dump(self, key: str, defect: Defect) -> None:
        """Write the atoms once more, for OVITO and for `report`."""
        if not (path := self._path(key, "dump")).exists():
            replace_file(path, dump_text(_frames_of(defect)))

    def result(self, key: str) -> Defect | Hop:
        path = self._path(key, "yaml")
        try:
            return self._read(key)[0]
        except DAMAGE:
            raise damaged(
                path, "or its .npz is missing or damaged. Run the survey again, which repairs it"
            ) from None

    def _read(self, key: str) -> tuple[Defect | Hop, str]:
        path = self._path(key, "yaml")
        document = read_document(path)
        frames, fingerprint = _unpacked(self._path(key, "npz").read_bytes())
        return result_of(document, frames, str(path)), fingerprint

    def _path(self, key: str, ending: str) -> Path:
        if not _KEY.fullmatch(key):
            raise ValueError(f"{key!r} is no key of a result")
        return self._folder / f"{key}.{ending}"


def _frames_of(result: Defect | Hop) -> Sequence[Frame]:
    """Return the frames in the order of the result's dump."""
    if isinstance(result, Hop):
        return result.frames
    return [one.frame for one in result.states or [result] if one.frame is not None]


def _packed(frames: Sequence[Frame], fingerprint: str) -> bytes:
    arrays = {
        f"{name}_{number}": values
        for number, frame in enumerate(frames)
        for name, values in vars(frame).items()
    }
    content = io.BytesIO()
    np.savez_compressed(content, input=fingerprint, frames=len(frames), **arrays)
    return content.getvalue()


def _unpacked(content: bytes) -> tuple[list[Frame], str]:
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        frames = [
            Frame(**{one.name: arrays[f"{one.name}_{number}"] for one in fields(Frame)})
            for number in range(int(arrays["frames"]))
        ]
        return frames, str(arrays["input"])
