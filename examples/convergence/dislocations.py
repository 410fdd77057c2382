"""Two dislocations: their cores, and the error against the radius beside a clamped cylinder's."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from study.cylinder import BCC_SCREW, FCC_EDGE
from study.defects import COPPER, ZHOU_TUNGSTEN
from study.dislocations import REFERENCE_RADIUS, TIGHT, Line
from study.host import measure_host
from study.output import Row, guarded, parser, print_table, select, write_csv
from study.runner import Runner
from study.volterra import Array

RADII = (20.0, 28.0, 40.0, 56.0, 80.0)  # Å
# The elastic field of the screw relaxes to a saddle.
SHAKE = [
    "region core cylinder z 0 0 6 INF INF units box",
    "group core region core",
    "displace_atoms core random 0.01 0.01 0.01 1 units box",
]


def errors_of(runner: Runner, line: Line) -> list[Row]:
    limit = line.solve(runner, f"radius {REFERENCE_RADIUS:g} stability ignore").value("energy")
    rows = []
    for radius in RADII:
        print(f"Relaxing the {line.name} at {radius:g} Å", flush=True)
        ours = line.solve(runner, f"radius {radius:g} stability ignore")
        clamped = line.clamped(runner, radius, [*SHAKE, TIGHT]).value("energy")
        rows.append(
            {"line": line.name, "limit": f"{limit:.6f}", "radius": radius}
            | {"clamped": clamped - limit, "plugin": ours.value("energy") - limit}
            | {"estimate": ours.value("error")}
        )
    return rows


def core_of(runner: Runner, line: Line) -> Array:
    """Columns: x and y from the centre, z, the displacement, and the energy above the host's."""
    atoms = np.loadtxt(line.solve(runner, "dump core").folder / "core", skiprows=9)[:, 2:9]
    atoms[:, :2] -= line.dislocation.turned(line.lattice, line.dislocation.through)[:2]
    atoms[:, 6] -= line.host.energy_per_atom
    return atoms


def draw_core(axes: Axes, atoms: Array, width: float, height: float, size: float) -> None:
    shown = atoms[(np.abs(atoms[:, 0]) < width + 2) & (np.abs(atoms[:, 1]) < height + 2)]
    dots = axes.scatter(shown[:, 0], shown[:, 1], size, shown[:, 6], cmap="viridis", zorder=2)
    axes.set(xlim=(-width, width), ylim=(-height, height), aspect=1, xlabel="x (Å)", ylabel="y (Å)")
    axes.figure.colorbar(dots, label="energy (eV)", shrink=0.8)


def draw_slips(axes: Axes, atoms: Array, burgers: float) -> None:
    """An arrow that spans two columns of atoms is a third of b between them."""
    near = atoms[np.hypot(atoms[:, 0], atoms[:, 1]) < 14]
    one, other = np.triu_indices(len(near), 1)
    steps = near[other, :2] - near[one, :2]
    slips = (near[other, 5] - near[one, 5] + burgers / 2) % burgers - burgers / 2
    is_bond = np.linalg.norm(steps, axis=1) < 1.1 * burgers
    arrows = (2.4 * slips / burgers)[is_bond, None] * steps[is_bond]
    middles = (near[one, :2] + 0.5 * steps)[is_bond]
    axes.quiver(*middles.T, *arrows.T, pivot="mid", angles="xy", scale_units="xy", scale=1)


def draw_errors(path: Path, rows: list[Row], lines: list[Line]) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for axes, line in zip(figure.subplots(1, 2, sharey=True), lines):
        own = select(rows, line=line.name)
        for key, style, label in (
            ("clamped", "ks-", "clamped cylinder"),
            ("plugin", "C0o-", "multipole_bc"),
            ("estimate", "C0:", "its error bar"),
        ):
            axes.loglog(RADII, [abs(row[key]) for row in own], style, label=label)
        axes.set_xticks(RADII, [f"{radius:g}" for radius in RADII])
        axes.set_xticks([], minor=True)
        axes.set(title=line.name.replace("-", " "), xlabel="free radius (Å)")
    figure.axes[0].set_ylabel("error of the core energy (eV/Å)")
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


def main() -> None:
    options = parser("dislocations", __doc__).parse_args()
    output = options.output.resolve()
    runner = Runner(options.build.resolve(), output / "runs")
    screw = Line("tungsten-screw", measure_host(runner, ZHOU_TUNGSTEN), BCC_SCREW)
    edge = Line("copper-edge", measure_host(runner, COPPER), FCC_EDGE)
    rows = errors_of(runner, screw) + errors_of(runner, edge)
    write_csv(output / "errors.csv", rows)
    print_table(rows)
    draw_errors(output / "line_errors.png", rows, [screw, edge])

    figure = Figure(figsize=(11, 3.3), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(1, 2))
    atoms = core_of(runner, screw)
    draw_core(left, atoms, 8, 8, 70)
    draw_slips(left, atoms, screw.length)
    draw_core(right, core_of(runner, edge), 28, 12, 45)
    figure.savefig(output / "cores.png", dpi=90)
    print(f"The plots are in {output}.")


if __name__ == "__main__":
    guarded(main)
