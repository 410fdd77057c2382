"""The folder of a survey. One run at a time may use it, and only for the same survey."""

from __future__ import annotations

import errno
import fcntl
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from multipole_bc._checks import illegal_value
from multipole_bc._document import Document, document_text
from multipole_bc._files import FileName, real_path, replace_file
from multipole_bc._kinetics import kineclue_input, onsager_input
from multipole_bc._nodes import Node
from multipole_bc._survey import index
from multipole_bc._survey.host import is_same_crystal
from multipole_bc._survey.request import Scope
from multipole_bc._survey.result_files import ResultFiles
from multipole_bc._survey_report import csv_files
from multipole_bc._survey_report.page import page_of
from multipole_bc.errors import InputError
from multipole_bc.results import Defect
from multipole_bc.surveys import Survey

PAGE = "survey.html"
_LOCK = ".lock"
_DRAFTS = ".multipole_bc-*"
# A killed survey or a file manager leaves these in a folder that is otherwise empty.
_LITTER = (_LOCK, _DRAFTS, ".DS_Store", ".directory", ".nfs*", "Thumbs.db")
# A lock of the system does not exclude the threads of its own process.
_IN_USE: set[Path] = set()
_IN_USE_LOCK = threading.Lock()


class Folder:
    """Nothing is written before `claimed`. `identity` is what all runs must agree in."""

    def __init__(self, name: FileName, identity: Document) -> None:
        if not isinstance(name, (str, os.PathLike)) or not str(name) or "\0" in os.fspath(name):
            raise illegal_value(name, "folder", "the name of a folder")
        self._name, self._path, self._identity = name, real_path(name), identity
        self.results = ResultFiles(self._path / index.RESULTS)
        self._index = self._checked_index()

    def _checked_index(self) -> Node | None:
        """Return the index of an earlier run of this survey, or None if the folder is free."""
        existing = next(path for path in (self._path, *self._path.parents) if os.path.exists(path))
        if not existing.is_dir() or not os.access(existing, os.R_OK | os.W_OK | os.X_OK):
            raise InputError(
                f"Cannot write the folder {self._name}, since {existing} is a file or is "
                "protected. Name another folder.",
                code="file_not_writable",
                values={"file": str(self._name)},
            )
        root = index.read_index(self._path)
        if root is not None:
            with index.reading(self._path):
                stored = root["identity"].mapping()
            self._check_identity(stored)
        elif self._path.exists():
            foreign = sorted(
                path.name for path in self._path.iterdir() if not any(map(path.match, _LITTER))
            )
            if foreign:
                raise InputError(
                    f"The folder {self._name} holds other files than a survey, such as "
                    f"{foreign[0]}. Name a new or an empty folder.",
                    code="folder_not_empty",
                    values={"folder": str(self._name), "files": foreign},
                )
        return root

    def _check_identity(self, stored: Document) -> None:
        for name, value in self._identity.items():
            if stored.get(name) == value:
                continue
            if name in ("potential", "elements"):
                raise self._holds_other("another potential, or another version of its file", name)
            before, now = (one or "the default" for one in (stored.get(name), value))
            raise self._holds_other(f"{before} for {name}, and this one has {now}", name)

    def _holds_other(self, difference: str, name: str) -> InputError:
        return InputError(
            f"The folder {self._name} holds another survey: it has {difference}. Name another "
            "folder, or repeat that survey's arguments.",
            code="folder_holds_other_survey",
            values={"folder": str(self._name), "difference": name},
        )

    def continued(self, perfect: Defect, scope: Scope) -> tuple[Defect, Scope]:
        """Return the host of the earlier runs, and a scope that holds what they have finished."""
        if self._index is None:
            return perfect, scope
        with index.reading(self._path):
            earlier = index.perfect_in(self._index)
            if self.was_finished:
                scope = index.scope_in(self._index).joined(scope)
        if not is_same_crystal(earlier.host, perfect.host):
            raise self._holds_other("another crystal, or this one in other axes", "crystal")
        return earlier, scope

    @property
    def was_finished(self) -> bool:
        return self._index is not None and self._index["complete"].value is True

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Lock the folder. The system frees the lock when the process ends, even by a kill."""
        with _IN_USE_LOCK:
            if self._path in _IN_USE:
                raise self._in_use()
            _IN_USE.add(self._path)
        try:
            self._path.mkdir(parents=True, exist_ok=True)
            with open(self._path / _LOCK, "a") as lock:
                try:
                    fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except OSError as error:  # Some parallel file systems have no locks.
                    if error.errno in (errno.EACCES, errno.EAGAIN):
                        raise self._in_use() from None
                self._index = self._checked_index()
                for draft in list(self._path.rglob(_DRAFTS)):
                    draft.unlink()
                yield
        finally:
            _IN_USE.discard(self._path)

    def _in_use(self) -> InputError:
        return InputError(
            f"Another survey is running in the folder {self._name}. Wait for it, or stop it.",
            code="folder_in_use",
            values={"folder": str(self._name)},
        )

    def keep(self, survey: Survey, scope: Scope, perfect: Defect) -> None:
        """Write the table so far. The finished table of an earlier run stays until the end."""
        if survey.complete:
            self._write_outputs(survey)
        if survey.complete or not self.was_finished:
            document = index.index_of(survey, self._identity, scope, perfect)
            replace_file(self._path / index.INDEX, document_text(document))

    def _write_outputs(self, survey: Survey) -> None:
        for entry in survey.entries:
            if entry.is_lowest and entry.defect is not None:
                self.results.keep_dump(entry.key, entry.defect)
        texts = {**csv_files.files_of(survey), PAGE: page_of([survey])}
        for network in survey.networks.values():
            for program, writer in (("onsager", onsager_input), ("kineclue", kineclue_input)):
                files = writer.files_for(network, survey.crystal, survey.host)
                texts |= {f"{program}/{name}": text for name, text in files.items()}
        for name, text in texts.items():
            (self._path / name).parent.mkdir(exist_ok=True)
            replace_file(self._path / name, text)
