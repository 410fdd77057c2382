"""A survey's table, as text for a terminal and as HTML for a notebook."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING

from multipole_bc._survey_report import host, markup, terminal
from multipole_bc._survey_report.defects import defects_sheet, pairs_sheet
from multipole_bc._survey_report.diffusion import Diffusion, diffusion_sheet, diffusions_of
from multipole_bc._survey_report.figures import NOTATION
from multipole_bc._survey_report.jumps import jumps_sheet
from multipole_bc._survey_report.markup import element, safe
from multipole_bc._survey_report.sheet import Sheet

if TYPE_CHECKING:
    from multipole_bc.diagnostics import Diagnostic
    from multipole_bc.surveys import Survey

# Those that occur in a table stand for one character each, so that its columns stay in line.
_IN_ASCII = str.maketrans(
    {"⟨": "<", "⟩": ">", "ν": "v", "−": "-", "°": " ", "±": "+/-", "α": "alpha", "β": "beta"}
)
_KEY = "1.27(2) is 1.27 ± 0.02. S_f, ν and D are at zero pressure. A SADDLE is not a minimum."


def sheets_of(survey: Survey, diffusions: Sequence[Diffusion]) -> dict[str, Sheet]:
    """Give the sheets that a reader sees, under the names of their CSV files."""
    return {
        "defects": defects_sheet(survey),
        "pairs": pairs_sheet(survey),
        "jumps": jumps_sheet(survey),
        "diffusion": diffusion_sheet(survey, diffusions),
    }


def _diagnostics(survey: Survey) -> list[Diagnostic]:
    """That the survey is unfinished has a line of its own."""
    return [one for one in survey.diagnostics if one.code != "survey_unfinished"]


def as_text(survey: Survey) -> str:
    lines = terminal.paragraph(f"Survey with {survey.name}")
    lines += terminal.paragraph(host.UNFINISHED) * (not survey.complete)
    facts = host.host_facts(survey)
    width = max(map(len, facts))
    for heading, texts in facts.items():
        for number, text in enumerate(texts):
            first = f"  {heading * (number == 0):<{width}}  "
            lines += terminal.paragraph(text, first, " " * len(first))
    for one in _diagnostics(survey):
        lines += terminal.paragraph(f"{one.severity.capitalize()}: {one}")
    footnotes = terminal.Footnotes()
    for sheet in sheets_of(survey, diffusions_of(survey)).values():
        if sheet.rows:
            lines += ["", *terminal.sheet_lines(sheet, footnotes)]
    lines += ["", *footnotes.lines(), _KEY]
    return "\n".join(lines + terminal.paragraph(host.UNFINISHED) * (not survey.complete))


def for_stream(text: str, stream: object) -> str:
    """Return the text, or its nearest in ASCII if the stream cannot encode it."""
    try:
        text.encode(getattr(stream, "encoding", None) or "utf-8")
    except (UnicodeError, LookupError):
        letters = unicodedata.normalize("NFKD", text.translate(_IN_ASCII))
        plain = "".join(one for one in letters if not unicodedata.combining(one))
        return plain.encode("ascii", "backslashreplace").decode()
    return text


def warnings_html(survey: Survey) -> str:
    texts = [host.UNFINISHED] * (not survey.complete) + [str(one) for one in _diagnostics(survey)]
    return "".join(element("p", safe(text), "warning") for text in texts)


def facts_html(survey: Survey) -> str:
    facts = {"Potential": [host.potential_words(survey)], **host.host_facts(survey)}
    rows = (
        element("dt", heading) + element("dd", "<br>".join(map(safe, texts)))
        for heading, texts in facts.items()
    )
    return element("dl", "".join(rows))


def as_html(survey: Survey) -> str:
    parts = [element("style", markup.TABLE_STYLE), element("b", safe(f"Survey with {survey.name}"))]
    parts += [warnings_html(survey), facts_html(survey)]
    for sheet in sheets_of(survey, diffusions_of(survey)).values():
        if sheet.rows:
            parts += [element("b", markup.subscripted(sheet.title)), markup.sheet_html(sheet)]
    return element("div", "\n".join([*parts, element("p", NOTATION)]))
