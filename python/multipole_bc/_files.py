"""Checks the names of output files, and writes each file whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Union

from multipole_bc._checks import illegal_value
from multipole_bc.errors import InputError

FileName = Union[str, "os.PathLike[str]"]


def real_path(name: FileName) -> Path:
    return Path(os.path.realpath(os.path.expanduser(name)))


def is_pipe_or_device(name: FileName) -> bool:
    """Such a file may never end, and even opening it may wait for ever."""
    path = Path(name)
    return path.exists() and not path.is_file() and not path.is_dir()


def check_writable(files: Mapping[str, FileName | None]) -> None:
    """Check that the files can be written, without creating them. The keys name the arguments."""
    purposes: dict[Path, str] = {}
    for purpose, name in files.items():
        if name is None:
            continue
        if not isinstance(name, (str, os.PathLike)) or "\0" in os.fspath(name):
            raise illegal_value(name, purpose, "a file name")
        path = real_path(name)
        other = purposes.setdefault(path, purpose)
        if other != purpose:
            raise InputError(
                f"{other} and {purpose} both name {name}. Give each its own name.",
                code="file_named_twice",
                values={"file": str(name)},
            )
        is_free = not path.exists() or (path.is_file() and os.access(path, os.W_OK))
        if not (is_free and path.parent.is_dir() and os.access(path.parent, os.W_OK)):
            raise InputError(
                f"Cannot write the file {name}. Name a regular file in a folder that exists and "
                "can be written.",
                code="file_not_writable",
                values={"file": str(name)},
            )


def replace_file(name: FileName, content: str | bytes) -> None:
    """Write a draft beside the file, and then rename it, so that no half file is ever left."""
    path = real_path(name)
    draft = path.with_name(f".multipole_bc-{secrets.token_hex(8)}")
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
