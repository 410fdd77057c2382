"""The plots, and the slopes that are fitted to them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter
from measure import WINDOWS
from study.defects import PAPER_DEFECTS
from study.output import Row, select

LABELS = {
    "strain": "corrector's strain |Du| (Å)",
    "I1": "relative error of $I_1$",
    "I2": "relative error of $I_2$",
    "I3": "relative error of $I_3$",
    "geometry": "geometry error (Å)",
    "energy": "energy error (eV)",
}
# In eV, and relative. That of the moments is the reference's, which sums many sites.
ROUND_OFF = {"energy": 1e-8, "I1": 1e-6, "I2": 5e-6}
# The paper's upper bounds at orders 0, 1 and 2, without their logarithms.
PAPER_SLOPES = {
    "strain": (-3, np.nan, -6),
    "I1": (-1.5, -3, -3),
    "I2": (-1.5, -2, -2),
    "I3": (-1, -1, -1),
    "geometry": (-1.5, -3, -4.5),
    "energy": (-3, -6, -9),
}


def slopes(rows: Sequence[Row], quantity: str, points: int) -> list[Row]:
    """Fitted to so many of the outermost points that are above round-off."""
    floor = ROUND_OFF.get(quantity, 0)
    table = []
    for window in WINDOWS:
        for order, paper in enumerate(PAPER_SLOPES[quantity]):
            line = {"quantity": quantity, "window": window, "order": order, "paper": float(paper)}
            for defect in PAPER_DEFECTS:
                curve = select(rows, defect=defect.name, window=window, order=order)
                kept = [(p["r"], p[quantity]) for p in curve if p[quantity] > floor][-points:]
                slope = (
                    np.polyfit(np.log(kept)[:, 0], np.log(kept)[:, 1], 1)[0]
                    if len(kept) > 1
                    else np.nan
                )
                line[defect.name] = round(float(slope), 1)
            table.append(line)
    return table


def draw(path: Path, rows: Sequence[Row], quantities: Sequence[str], x_label: str) -> None:
    figure, panels = _panels(len(quantities))
    for quantity, line in zip(quantities, panels):
        line[0].set_ylabel(LABELS[quantity])
        for defect, axes in zip(PAPER_DEFECTS, line):
            _draw_orders(axes, select(rows, defect=defect.name), quantity)
    for axes in panels[-1]:
        axes.set_xlabel(x_label)
    _save(figure, panels[0][0], path)


def draw_cost(path: Path, rows: Sequence[Row]) -> None:
    figure, (line,) = _panels(1)
    line[0].set_ylabel(LABELS["energy"])
    for defect, axes in zip(PAPER_DEFECTS, line):
        for method in dict.fromkeys(row["method"] for row in rows):
            curve = select(rows, defect=defect.name, method=method)
            axes.loglog(
                [p["atoms"] for p in curve], [p["energy"] for p in curve], ".-", label=method
            )
        axes.set_xlabel("atoms, shell included")
    _save(figure, line[0], path)


def _draw_orders(axes: Axes, rows: Sequence[Row], quantity: str) -> None:
    if np.isnan(rows[0][quantity]):
        axes.text(0.5, 0.5, "zero by symmetry", ha="center", transform=axes.transAxes)
        axes.set_xticks([])
        return
    for order, slope in enumerate(PAPER_SLOPES[quantity]):
        for window, style in zip(reversed(WINDOWS), ("x--", ".-")):
            curve = select(rows, window=window, order=order)
            r, y = np.array([(point["r"], point[quantity]) for point in curve]).T
            # Orders often coincide, so each is drawn thinner than the one before.
            width = (4, 2.5, 1)[order]
            name = f"order {order}, {window}"
            axes.loglog(r, y, style, color=f"C{order}", lw=width, ms=5 + width, label=name)
        guide = r[len(r) // 2 :]
        label = "the paper's rate" if order == 2 else None
        anchor = 0.3 * y[len(r) // 2]
        axes.loglog(guide, anchor * (guide / guide[0]) ** slope, "k:", label=label)
    ticks = [tick for tick in (10, 15, 20, 30, 50) if r[0] <= tick <= r[-1]]
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.xaxis.set_minor_formatter(NullFormatter())


def _panels(lines: int) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure(figsize=(13, 1 + 2.7 * lines), layout="constrained")
    panels = figure.subplots(lines, len(PAPER_DEFECTS), sharey="row", squeeze=False)
    for defect, axes in zip(PAPER_DEFECTS, panels[0]):
        axes.set_title(defect.title)
    for axes in panels.flat:
        axes.grid(alpha=0.3)
    return figure, [list(line) for line in panels]


def _save(figure: Figure, labelled: Axes, path: Path) -> None:
    figure.legend(*labelled.get_legend_handles_labels(), loc="outside lower center", ncols=7)
    figure.savefig(path, dpi=90)
