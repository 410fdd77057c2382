"""Speed and memory: in a deck, from Python, against LAMMPS's own methods, and by size.

It needs a quiet machine.
"""

import math
import sys
from dataclasses import replace
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))

from entropy_race import race_entropy
from hop_race import race_hop
from large_cell import time_quartz
from line_race import race_line
from matplotlib.figure import Figure
from overhead import measure_overhead
from python_calls import measure_leak, race_calls
from race import Entrant, Race
from search_cost import time_searches
from study.ball import Ball, relax_ball
from study.defects import DEFECTS, LARGE_DEFECTS, SNAP_DEFECT, TUNGSTEN, Defect
from study.host import measure_host
from study.output import Row, guarded, parser, print_table, select, write_csv
from study.periodic import Cell
from study.runner import PEAK_MEMORY, Runner
from survey_race import race_survey

RANKS = (1, 2)
SCALING_RADII = (22.3, 60.8, 143.8)  # 10^4, 10^5 and 10^6 atoms of tungsten
PHASES = ("lattice", "probing", "green_function", "far_field", "forces", "solver")


def fastest_of(entrant: Entrant, runner: Runner) -> tuple[float, Ball | Cell]:
    """Short runs are repeated."""
    first = entrant(runner)
    seconds = [first.seconds]
    while len(seconds) < 5 and sum(seconds) < 3:
        seconds.append(entrant(runner).seconds)
    return min(seconds), first


def targets_of(defect: Defect) -> tuple[float, ...]:
    """In eV. Beyond these the cells take too long."""
    if defect in LARGE_DEFECTS:
        return (1e-3,)
    return (1e-4,) if defect == SNAP_DEFECT else (1e-4, 1e-5 if defect.added else 1e-6)


def race_all(runner: Runner, names: list[str]) -> list[Row]:
    entries = []
    for defect in (DEFECTS[name] for name in names):
        host = measure_host(runner, defect.material)
        for target in targets_of(defect):
            print(f"Searching the settings for {defect.name} to {target:g} eV", flush=True)
            race = Race(runner, host, defect, target)
            entries.append((race, race.ball(), *race.cell()))
    rows = []
    for race, ball_entrant, minimiser, cell_entrant in entries:
        print(f"Timing {race.defect.name} to {race.target:g} eV", flush=True)
        for ranks in RANKS:
            timed = replace(runner, folder=runner.folder / "timed", ranks=ranks, timed=True)
            ours, ball = fastest_of(ball_entrant, timed)
            theirs, cell = fastest_of(cell_entrant, timed)
            rows.append(
                {"defect": race.defect.name, "eV": race.target, "ranks": ranks}
                | {"atoms": ball.atoms, "forces": ball.evaluations, "s": ours}
                | {"cell atoms": cell.atoms, "minimiser": minimiser}
                | {"cell forces": cell.evaluations, "cell s": theirs, "speed-up": theirs / ours}
                | {"fewer atoms evaluated": cell.atoms_evaluated / ball.atoms_evaluated}
            )
    return rows


def scale(runner: Runner, radii: list[float], rank_counts: list[int]) -> list[Row]:
    """Seven vacancies to 1e-8 eV/Å. Memory is that of the first rank."""
    host = measure_host(runner, TUNGSTEN)
    rows = []
    for ranks in rank_counts:
        for radius in radii:
            print(f"Timing R = {radius:g} Å on {ranks} rank(s)", flush=True)
            timed = replace(runner, folder=runner.folder / "timed", ranks=ranks, timed=True)
            ball = relax_ball(timed, host, DEFECTS["microcrack3"], radius, after=[PEAK_MEMORY])
            peak = ball.run.peak_megabytes
            for unit, key, total in (("s", "seconds", ball.seconds), ("MB", "megabytes", peak)):
                row = {"atoms": ball.atoms, "ranks": ranks, "unit": unit, "total": total}
                row |= {phase: ball.result[key][phase] for phase in PHASES}
                row["own share"] = (
                    1 - ball.result[key]["forces"] / total if unit == "s" else math.nan
                )
                rows.append(row)
    return sorted(rows, key=lambda row: row["unit"] == "MB")


def draw(path: Path, races: list[Row], sizes: list[Row]) -> None:
    figure = Figure(figsize=(13, 4.2), layout="constrained")
    bars, seconds, memory = figure.subplots(1, 3)
    for ranks in RANKS:
        rows = select(races, ranks=ranks)
        places = [n + 0.4 * (ranks - 1.5) for n in range(len(rows))]
        bars.barh(
            places, [row["speed-up"] for row in rows], 0.4, log=True, label=f"{ranks} rank(s)"
        )
    bars.set_yticks(range(len(rows)), [f"{row['defect']}, {row['eV']:.0e} eV" for row in rows])
    bars.axvline(1, color="k")
    bars.invert_yaxis()
    bars.set_xlabel("times faster than a corrected periodic cell")
    bars.legend()
    for axes, unit, label in (
        (seconds, "s", "time (s)"),
        (memory, "MB", "peak memory per rank (MB)"),
    ):
        for ranks in RANKS:
            rows = select(sizes, unit=unit, ranks=ranks)
            atoms = [row["atoms"] for row in rows]
            style = "ko-" if ranks == 1 else "ko--"
            axes.loglog(atoms, [row["total"] for row in rows], style, label=f"{ranks} rank(s)")
            for phase in PHASES if ranks == 1 and unit == "s" else ():
                axes.loglog(atoms, [row[phase] for row in rows], ".-", label=phase)
        axes.set(xlabel="atoms", ylabel=label)
        axes.legend(fontsize="small")
    figure.savefig(path, dpi=90)


def main() -> None:
    arguments = parser("benchmark", __doc__)
    arguments.add_argument("--defects", nargs="*", choices=DEFECTS, default=list(DEFECTS))
    arguments.add_argument("--radii", nargs="*", type=float, default=SCALING_RADII, help="in Å")
    arguments.add_argument("--ranks", nargs="+", type=int, default=RANKS, help="for these radii")
    arguments.add_argument("--no-hop", action="store_true", help="leave out the race against neb")
    arguments.add_argument("--no-line", action="store_true", help="leave out the dislocation")
    arguments.add_argument("--no-entropy", action="store_true", help="leave out the entropies")
    arguments.add_argument("--no-survey", action="store_true", help="leave out the surveys")
    options = arguments.parse_args()
    output = options.output.resolve()
    runner = Runner(options.build.resolve(), output / "runs")
    races = race_all(runner, options.defects)
    sizes = scale(runner, options.radii, options.ranks)
    overhead = measure_overhead(runner, measure_host(runner, TUNGSTEN))
    ladder, hop = ([], []) if options.no_hop else race_hop(runner)
    tables = {"overhead": overhead, "race": races, "scaling": sizes, "neb": ladder, "hop": hop}
    tables["cylinders"], tables["line"] = ([], []) if options.no_line else race_line(runner)
    tables |= {} if options.no_entropy else race_entropy(runner)
    tables["search"] = time_searches()
    tables["quartz"] = time_quartz(runner)
    tables["python"], tables["leak"] = race_calls(runner), measure_leak()
    tables["survey"] = [] if options.no_survey else race_survey()
    for name, rows in tables.items():
        if rows:
            write_csv(output / f"{name}.csv", rows)
            print_table(rows)
    if races and sizes:
        draw(output / "benchmark.png", races, sizes)
        print(f"The plot is {output / 'benchmark.png'}.")


if __name__ == "__main__":
    guarded(main)
