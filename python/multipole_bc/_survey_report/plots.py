"""Plots binding energies, the energy along each jump, and diffusivities."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from multipole_bc._arrays import Array
from multipole_bc._report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY
from multipole_bc._survey_report.defects import name_of_pair, remarks_on_pair
from multipole_bc._survey_report.diffusion import TO_SI, Diffusion, direction_words
from multipole_bc._survey_report.jumps import direction_of, name_of_edge, remarks_on_edge
from multipole_bc._survey_report.sheet import printable

if TYPE_CHECKING:
    from multipole_bc.networks import Network
    from multipole_bc.surveys import Survey

COLOURS = BLUE, ORANGE, GREEN, PURPLE, RED, SKY, GREY, "#000000"
_MARKERS = "osD^v<>p"
# The browser sets the text, and no label is read as a formula. The salt makes the file repeatable.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "", "text.parse_math": False, "font.size": 9.5}
# These sizes are in inches. The legend lies under the axes, and has a line for each curve.
_WIDTH, _AXES_HEIGHT, _LEFT, _MARGIN, _LINE = 4.6, 2.6, 0.7, 0.5, 0.2
# A line of the legend holds so many letters.
_LABEL_LETTERS = 60
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: Array
    y: Array
    is_doubtful: Sequence[bool]
    """A doubtful point has an open mark."""
    colour: int = 0
    marker: int = 0
    marked: Sequence[int] | None = None
    """The indices of the points that have a mark. By default all do."""
    errors: Array | None = None


def binding_curves(survey: Survey) -> Iterator[Curve]:
    pairs = [pair for pair in survey.all_pairs if pair.binding_energy is not None]
    for name in dict.fromkeys(map(name_of_pair, pairs)):
        own = sorted((one for one in pairs if name_of_pair(one) == name), key=lambda p: p.distance)
        x, y, errors = np.array([(p.distance, p.binding_energy, p.error or 0) for p in own]).T
        yield Curve(name, x, y, [remarks_on_pair(one).is_doubtful for one in own], errors=errors)


def jump_curves(survey: Survey, network: Network) -> Iterator[Curve]:
    for edge in network.edges:
        path, start = edge.jump.path, f"{edge.start.name}: " * (len(network.states) > 1)
        yield Curve(
            f"{start}{name_of_edge(edge)} {direction_of(survey, edge)}".strip(),
            path.fraction,
            edge.start.energy + path.energy,
            [remarks_on_edge(edge).is_doubtful] * len(path.energy),
            marked=[0, int(np.argmax(path.energy)), len(path.energy) - 1],
        )


def arrhenius_curves(survey: Survey, diffusion: Diffusion) -> Iterator[Curve]:
    """The curves are the tensor's own values, and not the fitted lines. Their y is log10 D."""
    points = diffusion.points
    for fit in diffusion.lines:
        values = TO_SI * np.array([one.tensor for one in points]) @ fit.direction @ fit.direction
        label = direction_words(survey, fit) * (len(fit.directions) < 3)
        x = 1000 / np.array([one.temperature for one in points])
        y = np.log10(np.where(values > 0, values, np.nan))
        yield Curve(label, x, y, [one.remarks.is_doubtful for one in points])


def _label(curve: Curve) -> str:
    """The space is for Matplotlib, which drops a label that begins with an underscore."""
    label = printable(curve.label) + " (open: warning)" * any(curve.is_doubtful)
    return " " + "\n ".join(textwrap.wrap(label, _LABEL_LETTERS, max_lines=3, placeholder="…"))


def _draw(axes: Axes, curve: Curve) -> None:
    colour, marker = COLOURS[curve.colour % len(COLOURS)], _MARKERS[curve.marker % len(_MARKERS)]
    marked = range(len(curve.x)) if curve.marked is None else curve.marked
    line = "--" if all(curve.is_doubtful) else "-"
    axes.plot(
        curve.x,
        curve.y,
        line + marker,
        c=colour,
        ms=4.5,
        markevery=list(marked),
        label=_label(curve),
    )
    if doubtful := [index for index in marked if curve.is_doubtful[index]]:
        axes.plot(curve.x[doubtful], curve.y[doubtful], marker, c=colour, ms=5.5, mfc="w")
    if curve.errors is not None:
        axes.vlines(curve.x, curve.y - curve.errors, curve.y + curve.errors, colors=colour)


def _as_arrhenius(axes: Axes) -> None:
    """The logarithm is plotted on a plain axis, since a slow defect's diffusivity may underflow."""
    low, high = axes.get_ylim()
    axes.set_ylim(np.floor(low), np.ceil(high))
    axes.yaxis.set_major_locator(ticker.MaxNLocator(7, integer=True))
    axes.yaxis.set_major_formatter(lambda y, _: "10" + str(round(y)).translate(_SUPERSCRIPTS))
    for kelvin in (300, 400, 500, 700, 1000):
        where = axes.get_xaxis_transform()
        axes.text(1000 / kelvin, 1.02, f"{kelvin} K", ha="center", size=8.5, transform=where)


def plot(curves: Sequence[Curve], x: str, y: str, *, is_arrhenius: bool = False) -> bytes:
    """Return an SVG file with these curves, and with these labels on its axes."""
    below = _MARGIN + _LINE * sum(len(_label(curve).splitlines()) for curve in curves) + 0.1
    height = below + _AXES_HEIGHT + 0.25
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=(_WIDTH, height))
        box = _LEFT / _WIDTH, below / height, 0.97 - _LEFT / _WIDTH, _AXES_HEIGHT / height
        axes = figure.add_axes(box, xlabel=x, ylabel=y)
        for curve in curves:
            _draw(axes, curve)
        if is_arrhenius:
            _as_arrhenius(axes)
        else:
            axes.axhline(0, color="0.6", lw=0.8, zorder=0)
        corner = 0.02, (below - _MARGIN) / height
        figure.legend(loc="upper left", bbox_to_anchor=corner, fontsize=8.5, frameon=False)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return svg.getvalue()
