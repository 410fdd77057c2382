"""`compare` writes one page with several surveys side by side."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace

from multipole_bc._checks import illegal_value
from multipole_bc._files import FileName, check_writable, real_path, replace_file
from multipole_bc._survey.folder import PAGE
from multipole_bc._survey.index import load_survey
from multipole_bc._survey_report.page import page_of
from multipole_bc.errors import MultipoleError
from multipole_bc.surveys import Survey


def compare(surveys: Iterable[Survey | FileName], output: FileName) -> None:
    """Write one HTML page with the surveys side by side. Each is a `Survey`, or its folder.

    The page needs no network. An existing `output` is replaced, unless it is a survey's own file.
    """
    is_list = isinstance(surveys, Iterable) and not isinstance(surveys, str)
    listed = list(surveys) if is_list else []
    if not listed or not all(isinstance(one, (Survey, str, os.PathLike)) for one in listed):
        raise illegal_value(type(surveys).__name__, "surveys", "a list of surveys or folders")
    check_writable({"the output": output})
    path = real_path(output)
    is_own = path.exists() and (path.name == PAGE or path.suffix != ".html")
    folders = [real_path(one) for one in listed if not isinstance(one, Survey)]
    if is_own and any(folder in path.parents for folder in folders):
        raise MultipoleError(
            f"The output would replace {output}. Give it a name of its own.",
            code="output_replaces_input",
            values={"file": str(output)},
        )
    tables = [one if isinstance(one, Survey) else load_survey(one) for one in listed]
    names = [table.name for table in tables]
    for number, (table, source) in enumerate(zip(tables, listed)):
        if names.count(table.name) > 1:
            origin = number + 1 if isinstance(source, Survey) else real_path(source).name
            tables[number] = replace(table, name=f"{table.name} ({origin})")
    replace_file(output, page_of(tables))
