"""Draws the pictures of the report, each with its title and its caption."""

from __future__ import annotations

import io
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from matplotlib import colors, patches, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from multipole_bc._arrays import Array, lengths, unit
from multipole_bc._report.field import Cut, Field
from multipole_bc._report.style import BLUE, GREEN, GREY, ORANGE
from multipole_bc._tables import pretty, vector_text
from multipole_bc.results import Defect, Hop

_WIDTH = 10.0  # A picture is so many inches wide.
_MOST_ARROWS = 400  # More arrows than this cannot be told apart.


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    png: bytes


def _picture(title: str, caption: str, figure: Figure) -> Picture:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150, metadata={"Software": None})
    return Picture(title, caption, png.getvalue())


def _figure(height: float, *widths: float) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, list(figure.subplots(1, len(widths), squeeze=False, width_ratios=widths)[0])


def _label(name: str, unit: str) -> str:
    """Make an axis label. Dollar signs are escaped, or Matplotlib would read a formula."""
    return f"{name} ({pretty(unit)[:40]})".replace("$", r"\$")


def _plain_ticks(axes: Axes, steps: tuple[float, ...] = (1, 1.5, 2, 3, 5, 7)) -> None:
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=steps))
    axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())


def error_picture(defect: Defect) -> Picture:
    figure, (axes, bars) = _figure(3.8, 2, 1)
    units, result = defect.units, defect.formation_energy
    # Without a clamped shell, the history repeats the plugin's own crystals.
    is_clamped = defect.data["settings"].get("clamp", "yes") in ("yes", True)
    sample = defect.history if is_clamped else ()
    for stages, style, colour, name in (
        (sample, "s", ORANGE, "your clamped sample, each update"),
        (defect.own_crystals, "o-", BLUE, "the plugin's own crystals"),
    ):
        if stages:
            radii, errors = [one.radius for one in stages], [one.error for one in stages]
            axes.plot(radii, errors, style, color=colour, label=f"estimate, {name}")
    earlier = [one for one in (*sample, *defect.own_crystals) if one.formation_energy != result]
    if earlier:
        misses = [abs(one.formation_energy - result) for one in earlier]
        radii = [one.radius for one in earlier]
        axes.plot(radii, misses, "x", color="k", label="distance from the result")
    forecast = [one for one in defect.error_forecast if one[1] > 0]
    if forecast:
        axes.plot(*zip(*forecast), ":", color=BLUE, label="boundary and anharmonic, expected")
    axes.plot(defect.radius, defect.error, "o", ms=12, mfc="none", color="k", label="the result")
    if defect.tolerance is not None:
        axes.axhline(defect.tolerance, color=GREEN, ls="--", label="tolerance")
    if (cell := defect.cell_formation_energy) is not None and cell != result:
        axes.axhline(abs(cell - result), color=GREY, ls="-.", label="your periodic cell alone")
    axes.set(xscale="log", yscale="log", xlabel=_label("free radius", units.length))
    axes.set_ylabel(_label("error of the energy", units.result_energy))
    _plain_ticks(axes)
    axes.legend(fontsize="small")

    parts = asdict(defect.error_parts)
    drawn = bars.barh(list(parts), list(parts.values()), color=BLUE)
    bars.bar_label(drawn, [f"{part:.1g}" for part in parts.values()], padding=3)
    bars.set(xticks=[], xmargin=0.3, xlabel=_label("parts of the estimate", units.result_energy))
    bars.invert_yaxis()
    caption = (
        "The error estimate of each crystal that was solved, and its parts for the last. "
        "The plugin stops at the first radius that meets the tolerance."
    )
    return _picture("The error against the radius", caption, figure)


def _atoms(axes: Axes, field: Field, cut: Cut, reach: float, values: Array, **style: Any) -> Any:
    """Draw the atoms as discs, out to the distance `reach` from the centre."""
    shown = np.flatnonzero((np.abs(cut.places) < reach + field.bond).all(axis=1))
    shown = shown[np.argsort(np.abs(values[shown]))]  # The largest value of a row lies on top.
    points = 0.33 * _WIDTH * 72 / (2 * reach)  # One unit of length has so many points.
    area = (0.6 * field.bond * points) ** 2
    if field.axis is not None:  # All rows of atoms are seen, so the discs lie closer.
        area = min(
            area, 0.55 * points**2 * np.pi * lengths(cut.places).max() ** 2 / len(cut.places)
        )
    x, y = cut.places[shown].T
    discs = axes.scatter(x, y, area, values[shown], linewidths=0, **style)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    length = field.defect.units.length
    axes.set_xlabel(_label(f"along {vector_text(cut.axes[0].round(2))}", length))
    axes.set_ylabel(_label(f"along {vector_text(cut.axes[1].round(2))}", length))
    return discs


def _arrows(axes: Axes, places: Array, arrows: Array, **style: Any) -> None:
    axes.quiver(*places.T, *arrows.T, angles="xy", scale_units="xy", scale=1, **style)


def _whole_crystal(figure: Figure, axes: Axes, field: Field, cut: Cut) -> str:
    u, length = field.moves[cut.atoms], field.defect.units.length
    reach = float(lengths(cut.places).max()) + field.bond
    axes.add_patch(patches.Circle((0, 0), field.free_radius, fill=False, ls="--", color="r"))
    if field.burgers is not None:
        discs = _atoms(axes, field, cut, reach, u @ unit(field.burgers), cmap="viridis")
        figure.colorbar(discs, location="top", label=_label("displacement along b", length))
        return "The jump of one Burgers vector is the cut that any dislocation's displacement has."
    sizes = np.maximum(lengths(u), 1e-9 * field.bond)
    scale = colors.LogNorm(np.quantile(sizes, 0.05), 1.01 * sizes.max())
    sizes[field.is_extra[cut.atoms]] = sizes.max()
    discs = _atoms(axes, field, cut, reach, sizes, cmap="viridis", norm=scale)
    bar = figure.colorbar(discs, location="top", label=_label("displacement", length))
    if sizes.max() < 100 * np.quantile(sizes, 0.05):
        _plain_ticks(bar.ax, (1, 2, 5))
    if len(sizes) > _MOST_ARROWS:
        return ""
    directions = 0.55 * field.bond * u @ cut.axes[:2].T / sizes[:, None]
    _arrows(axes, cut.places, directions, pivot="middle", color="w", width=0.004, minlength=0)
    return "Its arrows show only directions."


def _core(figure: Figure, axes: Axes, field: Field, cut: Cut) -> str:
    state, units, energies = field.state, field.defect.units, field.excess_energies()
    places = field.points
    values = np.zeros(len(cut.places)) if energies is None else energies[cut.atoms]
    largest = max(float(np.abs(values).max()), 1e-300)
    extent = max(
        lengths(places).max(initial=0.0),
        lengths(cut.places[np.abs(values) > 0.3 * largest]).max(initial=0.0),
    )
    reach = min(float(extent) + 3 * field.bond, float(lengths(cut.places).max()))
    discs = _atoms(axes, field, cut, reach, values, cmap="coolwarm", vmin=-largest, vmax=largest)
    if energies is not None:
        figure.colorbar(discs, location="top", label=_label("excess energy", units.energy))
    vacant = places[: len(state.vacant_sites)] @ cut.axes.T
    vacant = vacant[np.abs(vacant[:, 2]) < 0.3 * field.bond]
    axes.plot(*vacant[:, :2].T, "s", mfc="none", color="k")
    extras = cut.places[field.is_extra[cut.atoms]]
    axes.plot(*extras.T, "+", color="k")
    marks = " Squares are vacant sites." * (len(vacant) > 0)
    marks += " Crosses are extra atoms." * (len(extras) > 0)

    if field.burgers is not None:
        middles, arrows = field.slips(cut, field.burgers)
        shown = (np.abs(middles) < reach).all(axis=1) & (lengths(arrows) > 0.05 * field.bond)
        _arrows(axes, middles[shown], arrows[shown], pivot="middle", width=0.004)
        return "the slip along b between rows of atoms; b/2 reaches from row to row." + marks
    u = field.moves[cut.atoms] @ cut.axes[:2].T
    longest = max(float(lengths(u).max()), 1e-6 * field.bond)
    factor = max(1.0, float(f"{0.5 * field.bond / longest:.1g}"))
    _arrows(axes, cut.places, factor * u, width=0.006, minlength=0)
    return f"displacements{f', {factor:g} times enlarged' if factor > 1 else ''}." + marks


def cut_picture(field: Field) -> Picture:
    figure, (whole, core) = _figure(5.9, 1, 1)
    cut = field.cut()
    view = "The plane through the centre, normal to" if field.axis is None else "Seen along"
    caption = (
        f"{view} {vector_text(cut.axes[2].round(2))}. Left: the atoms inside the circle are free, "
        f"and the others follow the far field. {_whole_crystal(figure, whole, field, cut)} "
        f"Right: the core. Its arrows are {_core(figure, core, field, cut)}"
    )
    return _picture("The displacement field in a cut through the core", caption, figure)


def decay_picture(field: Field) -> Picture:
    figure, (axes,) = _figure(4.2, 1)
    decay, length = field.decay(), field.defect.units.length
    source = "dipole" if field.burgers is None else "Volterra"
    for sizes, marker, size, colour, name in (
        (decay.far, "o", 6, ORANGE, f"{source} field"),
        (decay.solved, ".", 4, BLUE, "solved crystal"),
        (decay.rest, "+", 4, GREEN, "their difference"),
    ):
        sizes = np.where(sizes > 0, sizes, np.nan)
        axes.plot(decay.distances, sizes, marker, ms=size, color=colour, label=name)
    if decay.solved.any():
        ends = np.array([decay.distances.min(), decay.distances.max()])
        law = (decay.far * decay.distances**decay.power).max() / ends**decay.power
        axes.plot(ends, law, "k", lw=0.8, label=f"$r^{{-{decay.power}}}$")
        axes.axvspan(field.free_radius, 1.03 * ends[1], color="0.92", label="clamped", zorder=0)
        lowest = np.quantile(np.maximum(decay.rest, 1e-4 * decay.solved), 0.02)
        axes.set(xscale="log", yscale="log", ylim=(0.5 * lowest or None, None))
        _plain_ticks(axes)
    axes.set_xlabel(_label("distance r from the centre", length))
    is_gradient = field.burgers is not None
    axes.set_ylabel("displacement gradient" if is_gradient else _label("displacement", length))
    axes.legend(fontsize="small", loc="lower left")
    caption = (
        f"Each mark is an atom. The {source} field is the far field's first term, from the elastic "
        f"constants and the {'Burgers vector' if is_gradient else 'dipole'} alone. What the solved "
        "crystal has beyond it falls faster."
    )
    return _picture("The decay of the field against the far field's", caption, figure)


def path_picture(hop: Hop) -> Picture:
    figure, (axes,) = _figure(3.8, 1)
    path, kinds = hop.path, np.array(hop.path.kind)
    axes.plot(path.fraction, path.energy, ".-", color=BLUE)
    for kind, marker, colour in (
        ("minimum", "o", GREEN),
        ("saddle", "^", ORANGE),
        ("hump", "v", GREY),
    ):
        if (chosen := kinds == kind).any():
            points = path.fraction[chosen], path.energy[chosen]
            axes.plot(*points, marker, color=colour, ms=9, label=kind)
    axes.set(xlabel="fraction of the path", ylabel=_label("energy", hop.units.energy))
    axes.legend()
    caption = (
        "Above the start. The ends and the highest saddle are those of the infinite crystal. The "
        "other points are from a small ball, and good to a few percent of the barrier."
    )
    return _picture("The hop's energy path", caption, figure)
