"""Makes the page of one survey, or of several side by side. It needs no other file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from multipole_bc._crystal.matching import ON_SITE
from multipole_bc._report.style import whole_page
from multipole_bc._survey_report import comparison, host
from multipole_bc._survey_report.columns import ENERGY_DECIMALS
from multipole_bc._survey_report.core_picture import CORE_STYLE, core_legend, core_picture
from multipole_bc._survey_report.defects import name_of_entry, remarks_on_entry
from multipole_bc._survey_report.diffusion import diffusions_of
from multipole_bc._survey_report.figures import NOTATION, Figure, concise
from multipole_bc._survey_report.markup import (
    TABLE_STYLE,
    element,
    safe,
    shade_of,
    sheet_html,
    subscripted,
)
from multipole_bc._survey_report.panels import Subject, plots_html
from multipole_bc._survey_report.plots import COLOURS
from multipole_bc._survey_report.sheet import printable
from multipole_bc._survey_report.table import facts_html, sheets_of, warnings_html

if TYPE_CHECKING:
    from multipole_bc.surveys import Entry, Survey

# A table that is wider than the screen has a shadow on its right edge, until it is scrolled there.
_STYLE = """\
body { max-width: 68rem }
h1 { font-size: 1.7rem; line-height: 1.2 }
h3 { margin: 1.5rem 0 .3rem }
p.aside { font-size: 14px }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .1rem 1.2rem }
dt { color: #555 }
dd { margin: 0 }
nav { margin-top: 1rem }
nav a { text-decoration: none; margin-right: 1rem; color: #0072b2; display: inline-block }
.letter { color: #fff; padding: 0 .4em; border-radius: .25em; font-weight: bold }
.plots, .cores { display: grid; gap: .7rem; margin: 1rem 0 }
.plots { grid-template-columns: repeat(auto-fill, minmax(min(24rem, 100%), 1fr)) }
.plots figcaption { font-size: 14px; font-weight: bold; color: inherit }
.plots img { max-width: 30rem }
.cores { grid-template-columns: repeat(auto-fill, minmax(min(15rem, 45%), 1fr)) }
.cores figure { border: 1px solid #ddd; border-radius: 4px; display: flex; flex-direction: column }
.cores figcaption { font-size: 13px; line-height: 1.3; padding: .3rem .5rem; flex: 1 }
.cores b { color: #1b1b1b }
.cores .doubtful { background: #fff3d6 }
.cores .saddle { background: #eee }
.cores .alarm { background: #fde0d5 }
.sheet { background: linear-gradient(to left, #fff 50%, #fff0) right / 3rem 100% no-repeat local,
                     linear-gradient(to left, #0004, #0000) right / 1rem 100% no-repeat }
@media (max-width: 40rem) {
  dl { display: block }
  dd { margin-bottom: .4rem }
  .sheet table, .sheet td.figure { font-size: 12px }
  .sheet th, .sheet td { padding: .2rem .25rem; white-space: normal }
}
"""
_CORES = (
    "Each picture shows the nearest neighbours of a defect, and the conventional cell's axes. "
    f"An atom that is more than {ON_SITE} bond lengths from every site counts as displaced, so a "
    "dumbbell is two such atoms around an empty site."
)
_ALONE = "No other survey on this page has this crystal, so this one is compared with none."


def page_of(surveys: Sequence[Survey]) -> str:
    subjects = []
    for index, survey in enumerate(surveys):
        diffusions = diffusions_of(survey)
        subjects.append(Subject(survey, index, diffusions, sheets_of(survey, diffusions)))
    formulas = ", ".join(dict.fromkeys(host.formula_of(one.crystal) for one in surveys))
    if len(subjects) == 1:
        title = f"Point defects of {formulas} with {printable(surveys[0].name)}"
        parts = [*_survey(subjects[0], "h2", has_plots=True)]
    else:
        title = f"Point defects of {formulas}: {len(surveys)} surveys side by side"
        parts = [*_several(subjects)]
    parts = [element("h1", safe(title)), *parts, element("p", NOTATION, "aside")]
    return whole_page(title, parts, TABLE_STYLE + CORE_STYLE + _STYLE)


def _letter(subject: Subject) -> str:
    colour = COLOURS[subject.index % len(COLOURS)]
    return element("span", subject.letter, "letter", style=f"background:{colour}")


def _label(subject: Subject) -> str:
    unfinished = " (UNFINISHED)" * (not subject.survey.complete)
    return f"{_letter(subject)}&nbsp;{safe(subject.survey.name)}{unfinished}"


def _several(subjects: Sequence[Subject]) -> Iterator[str]:
    """Only surveys of the same crystal are compared. Each survey's own tables follow."""
    groups: dict[tuple[object, ...], list[Subject]] = {}
    for one in subjects:
        crystal = one.survey.crystal
        sites = sorted((site.element, site.multiplicity) for site in crystal.sites)
        groups.setdefault((crystal.space_group_number, *sites), []).append(one)
    links = (element("a", _label(one), href=f"#survey-{one.letter}") for one in subjects)
    yield element("nav", " ".join(links))
    for group in groups.values():
        if len(group) > 1:
            yield from _compared(group)
    for one in subjects:
        is_alone = [one] in groups.values()
        heading = f"{_label(one)}: {host.crystal_words(one.survey.crystal)}"
        yield element("h2", heading, id=f"survey-{one.letter}")
        yield element("p", _ALONE, "aside") * is_alone
        yield from _survey(one, "h3", has_plots=is_alone)


def _compared(group: Sequence[Subject]) -> Iterator[str]:
    yield element("h2", f"{host.crystal_words(group[0].survey.crystal)} side by side")
    for one in group:
        yield element("h3", _label(one)) + warnings_html(one.survey) + facts_html(one.survey)
    yield element("p", comparison.CAPTION, "aside")
    for topic, sheet in group[0].sheets.items():
        if any(one.sheets[topic].rows for one in group):
            yield element("h3", subscripted(sheet.title))
            yield comparison.side_by_side({_letter(one): one.sheets[topic] for one in group})
            yield element("p", " ".join(map(_label, group)), "aside")
            yield plots_html(group, topic)


def _survey(subject: Subject, heading: str, *, has_plots: bool) -> Iterator[str]:
    yield warnings_html(subject.survey) + facts_html(subject.survey)
    for topic, sheet in subject.sheets.items():
        if sheet.rows:
            yield element(heading, subscripted(sheet.title))
            yield sheet_html(sheet) + element("p", subscripted(sheet.caption), "aside")
            yield plots_html([subject], topic) if has_plots else ""
    yield from _cores(subject.survey, heading)


def _cores(survey: Survey, heading: str) -> Iterator[str]:
    cores = [(entry, entry.core) for entry in survey.entries if entry.core is not None]
    if not cores:
        return
    elements = list(dict.fromkeys([*survey.crystal.elements, *(one.element for one, _ in cores)]))
    figures = []
    for entry, core in cores:
        svg, arrows = core_picture(core, elements)
        figures.append(element("figure", svg + _caption(entry, arrows)))
    yield element(heading, "Cores") + element("p", _CORES, "aside")
    yield core_legend(survey.crystal, elements) + element("div", "\n".join(figures), "cores")


def _caption(entry: Entry, arrows: str) -> str:
    remarks, defect = remarks_on_entry(entry), name_of_entry(entry)
    names = [defect] if entry.name in (entry.kind, defect) else [defect, entry.name]
    facts = [f"group {entry.point_group}", remarks.alarm or remarks.status]
    if entry.formation_energy is not None:
        facts.insert(
            0, f"{concise(Figure(entry.formation_energy, entry.error), ENERGY_DECIMALS)} eV"
        )
    lines = [", ".join(facts), " ".join(remarks.codes), arrows]
    content = "<br>".join(
        [*(element("b", safe(name)) for name in names), *map(safe, filter(None, lines))]
    )
    return element("figcaption", content, shade_of(remarks))
