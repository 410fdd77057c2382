"""Gathers the curves of one survey, or of several, into the plots under each table."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from multipole_bc._survey_report import plots
from multipole_bc._survey_report.diffusion import Diffusion
from multipole_bc._survey_report.jumps import name_of_network
from multipole_bc._survey_report.markup import element, safe
from multipole_bc._survey_report.plots import Curve
from multipole_bc._survey_report.sheet import Sheet

if TYPE_CHECKING:
    from multipole_bc.surveys import Survey

# A plot of jumps has at most so many curves, which are those of the lowest saddles.
_MOST_JUMPS = 8
_AXES = {
    "pairs": ("distance (Å)", "binding energy (eV)"),
    "jumps": ("fraction of the path", "energy above the lowest state (eV)"),
    "diffusion": ("1000 K / T", "diffusivity (m²/s)"),
}
_TITLES = {
    "pairs": "Binding energy against distance",
    "jumps": "Energy of jumps",
    "diffusion": "Arrhenius plot",
}


@dataclass(frozen=True, eq=False)
class Subject:
    """One survey of a page, with what has been computed from it."""

    survey: Survey
    index: int
    """Its place on the page, which gives it its letter and its colour."""
    diffusions: Sequence[Diffusion]
    sheets: dict[str, Sheet]

    @property
    def letter(self) -> str:
        rounds, place = divmod(self.index, 26)
        return chr(ord("A") + place) + str(rounds + 1) * (rounds > 0)


def _curves(subject: Subject, topic: str, most_jumps: int) -> Iterator[tuple[str, Curve]]:
    """Give each curve with the name of its defect. Its label tells only what else there is."""
    survey = subject.survey
    if topic == "pairs":
        yield from ((one.label, replace(one, label="")) for one in plots.binding_curves(survey))
    for diffusion in subject.diffusions:
        curves = []
        if topic == "jumps":
            curves = list(plots.jump_curves(survey, diffusion.network))[:most_jumps]
        elif topic == "diffusion":
            curves = list(plots.arrhenius_curves(survey, diffusion))
        yield from ((name_of_network(diffusion.network), curve) for curve in curves)


def _panels_of_one(subject: Subject, topic: str) -> dict[str, list[Curve]]:
    """The jumps of each defect have a plot of their own, and other curves share one."""
    panels: dict[str, list[Curve]] = {}
    for name, curve in _curves(subject, topic, _MOST_JUMPS):
        panel = panels.setdefault(name if topic == "jumps" else "", [])
        label = curve.label if topic == "jumps" else ", ".join(filter(None, (name, curve.label)))
        count = len(panel)
        panel.append(replace(curve, label=label, colour=count, marker=count + count // 8))
    return panels


def _panels_of_several(subjects: Sequence[Subject], topic: str) -> dict[str, list[Curve]]:
    """Each defect has a plot of its own, in which each potential has its colour."""
    panels: dict[str, list[Curve]] = {}
    for subject in subjects:
        for name, curve in _curves(subject, topic, max(_MOST_JUMPS // len(subjects), 1)):
            panel = panels.setdefault(name, [])
            marker = sum(one.colour == subject.index for one in panel)
            label = f"{subject.letter}: {curve.label or subject.survey.name}"
            panel.append(replace(curve, label=label, colour=subject.index, marker=marker))
    return panels


def plots_html(subjects: Sequence[Subject], topic: str) -> str:
    """`topic` is the name of a sheet. One that has no plots gives an empty text."""
    if topic not in _AXES:
        return ""
    is_single = len(subjects) == 1
    panels = (
        _panels_of_one(subjects[0], topic) if is_single else _panels_of_several(subjects, topic)
    )
    figures = []
    for name, curves in panels.items():
        svg = plots.plot(curves, *_AXES[topic], is_arrhenius=topic == "diffusion")
        title = safe(_TITLES[topic] + f": {name}" * bool(name))
        image = f'<img alt="{title}" src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'
        figures.append(element("figure", element("figcaption", title) + image))
    return element("div", "\n".join(figures), "plots") if figures else ""
