"""Draws a core as inline SVG, which is much quicker than Matplotlib for a hundred of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from ase.data import chemical_symbols

from multipole_bc._arrays import Array, lengths, unit
from multipole_bc._report.style import BLUE, GREEN, ORANGE, PURPLE, RED, SKY
from multipole_bc._survey_report.markup import element
from multipole_bc._survey_report.scene import Scene, scene_of

if TYPE_CHECKING:
    from multipole_bc._crystal.cores import Core
    from multipole_bc._crystal.perfect import PerfectCrystal

CORE_STYLE = """\
svg text { font: 9px system-ui, sans-serif; text-anchor: middle; dominant-baseline: central }
svg line { stroke-linecap: round }
svg .host { stroke: #555; stroke-width: .6 }
svg .defect { stroke: #000; stroke-width: 1.6 }
svg .symbol { fill: #fff; font-weight: bold }
svg .empty { fill: #fff; fill-opacity: .7; stroke: #000; stroke-width: 1.2; stroke-dasharray: 3 2 }
svg .guide { stroke: #666; stroke-width: .9 }
svg .behind { stroke: #bbb }
svg .bond { stroke: #666; stroke-width: 2.5 }
svg .move { stroke: #c00; stroke-width: 1.3; fill: none; stroke-linejoin: round }
svg .axis { stroke: #555; stroke-width: .8 }
.legend span { display: inline-block; margin-right: 1.2rem; font-size: 14px }
.legend svg { width: 22px; height: 22px; vertical-align: middle; margin-right: .2rem }
"""
_COLOURS = BLUE, ORANGE, GREEN, PURPLE, RED, SKY
# These sizes are in the picture's pixels. The atoms' centres stay within the reach of its middle.
_HALF_WIDTH, _REACH, _LONGEST_BOND = 110, 78, 80
_SHORTEST_ARROW, _AXIS = 5, 15
_AXES_AT = np.array([-85.0, -92.0])
# Arrows are enlarged by one of these factors, up to this share of a bond length.
_ENLARGEMENTS, _LONGEST_ARROW = (1, 2, 5, 10, 20), 0.33
# A smaller displacement than this, in Å, gets no arrow.
_AT_REST = 0.005


def _colour(symbol: str, elements: Sequence[str], strength: float = 1.0) -> str:
    """Give the element's colour, mixed with white."""
    colour = bytes.fromhex(_COLOURS[elements.index(symbol) % len(_COLOURS)][1:])
    return "#" + bytes(round(255 - strength * (255 - part)) for part in colour).hex()


def _xy(point: Array, x: str = "x", y: str = "y") -> str:
    return f'{x}="{point[0]:.1f}" {y}="{-point[1]:.1f}"'


def _line(start: Array, end: Array, style: str) -> str:
    return f'<line class="{style}" {_xy(start, "x1", "y1")} {_xy(end, "x2", "y2")}/>'


def _disc(point: Array, radius: float, style: str, colour: str) -> str:
    return f'<circle class="{style}" {_xy(point, "cx", "cy")} r="{radius:.1f}" fill="{colour}"/>'


def _square(point: Array, half: float) -> str:
    corner = point[:2] + (-half, half)
    return f'<rect class="empty" {_xy(corner)} width="{2 * half:.1f}" height="{2 * half:.1f}"/>'


def _arrow(start: Array, vector: Array) -> str:
    tip, along = start + vector, unit(vector)
    across = np.array([-along[1], along[0]])
    corners = start, tip, tip - 4 * along + 2.2 * across, tip, tip - 4 * along - 2.2 * across
    points = " ".join(f"{x:.1f},{-y:.1f}" for x, y in corners)
    return f'<polyline class="move" points="{points}"/>'


def _axes(crystal: PerfectCrystal, view: Array) -> Iterator[str]:
    for name, axis in zip("abc", unit(crystal.conventional) @ view[:2].T):
        yield _line(_AXES_AT, _AXES_AT + _AXIS * axis, "axis")
        beyond = _AXES_AT + (_AXIS + 5 / lengths(axis)) * axis
        yield f"<text {_xy(beyond)}>{name}</text>"


def _layers(
    scene: Scene, elements: Sequence[str], scale: float, radius: float, factor: float
) -> Iterator[tuple[float, str]]:
    """Give each shape with its depth. Nearer atoms are larger and darker."""
    deepest = max(float(np.abs(scene.atoms[:, 2]).max()), 1e-9)
    for ends in scene.guides:
        style = "guide behind" if ends[:, 2].mean() < 0 else "guide"
        yield ends[:, 2].min() - 1.0, _line(scale * ends[0], scale * ends[1], style)
    for ends in scene.bonds:
        yield ends[:, 2].min() - 1e-3, _line(scale * ends[0], scale * ends[1], "bond")
    for site in scene.empty_sites:
        yield site[2], _square(scale * site, 0.8 * radius)
    for atom, number, is_defect, move in zip(
        scene.atoms, scene.numbers, scene.is_defect, scene.moves
    ):
        symbol, point, nearness = chemical_symbols[number], scale * atom[:2], atom[2] / deepest
        if is_defect:
            shape = _disc(point, max(1.15 * radius, 8), "defect", _colour(symbol, elements))
            shape += f'<text class="symbol" {_xy(point)}>{symbol}</text>'
        else:
            colour = _colour(symbol, elements, 0.35 + 0.15 * nearness)
            shape = _disc(point, radius * (0.9 + 0.12 * nearness), "host", colour)
        if (
            lengths(move) > _AT_REST
            and lengths(arrow := factor * scale * move[:2]) > _SHORTEST_ARROW
        ):
            shift = _arrow(point - scale * move[:2], arrow)
            shape = shift + shape if is_defect else shape + shift
        yield atom[2], shape


def core_picture(core: Core, elements: Sequence[str]) -> tuple[str, str]:
    """Return the picture and the words on its arrows. The order of `elements` gives the colours."""
    scene, bond = scene_of(core), core.crystal.bond_length
    extent = np.abs(np.vstack([scene.atoms, scene.empty_sites])[:, :2]).max()
    scale = min(_REACH / max(float(extent), bond / 2), _LONGEST_BOND / bond)
    largest = float(lengths(scene.moves).max())
    fitting = [one for one in _ENLARGEMENTS if one * largest <= _LONGEST_ARROW * bond]
    factor = max(fitting, default=1)
    layers = sorted(_layers(scene, elements, scale, min(0.16 * scale * bond, 10), factor))
    shapes = "".join([*_axes(core.crystal, scene.view), *(shape for _, shape in layers)])
    box = f"{-_HALF_WIDTH} {-_HALF_WIDTH + 10} {2 * _HALF_WIDTH} {2 * _HALF_WIDTH - 5}"
    words = f"shifts up to {largest:.2f} Å" + f", arrows\N{NO-BREAK SPACE}×{factor}" * (factor > 1)
    return element("svg", shapes, viewBox=box, role="img"), words * (largest > _AT_REST)


def core_legend(crystal: PerfectCrystal, elements: Sequence[str]) -> str:
    middle, arm = np.zeros(2), np.array([9.0, 0.0])
    items = [
        (_disc(middle, 8, "host", _colour(symbol, elements, 0.4)), f"{symbol} on its site")
        for symbol in crystal.elements
    ]
    items += [
        (_disc(middle, 9, "defect", _colour(elements[0], elements)), "added or displaced atom"),
        (_square(middle, 7), "empty site"),
        (_arrow(-arm, 2 * arm), "shift from the site"),
        (_line(-arm, arm, "guide"), "joins ideal sites"),
        (_line(-arm, arm, "bond"), "bond"),
    ]
    spans = (
        element("span", element("svg", shape, viewBox="-11 -11 22 22") + words)
        for shape, words in items
    )
    return element("p", " ".join(spans), "legend")
