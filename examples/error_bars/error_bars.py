"""Tests the error bars on random defects: each is solved as usual, and again at twice the radius.

The study fails if an energy or a dipole moves by more than twice its error bar, or if the median
error bar is more than ten times the change. docs/accuracy.md has its results.
"""

import os
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parents[1]))

import numpy as np
from random_defects import RandomDefect, random_defect
from study.ball import Ball
from study.output import Row, guarded, parser, print_table, select, write_csv
from study.runner import Runner, StudyError

REPORTED_SEED, REPORTED_COUNT = 2029, 204
MOST_CHANGE = 2.0  # in error bars
WIDEST_MEDIAN = 10.0  # in changes
OTHER_MINIMUM = 100.0  # Energies at one radius that differ by this many error bars are two states.
KEYWORDS = "host relaxed clamp no stability ignore file result.yaml"
QUANTITIES = ("energy", "dipole")


def solve(runner: Runner, label: str, defect: RandomDefect, keywords: str = "") -> dict[str, Any]:
    deck = [
        *defect.deck_lines(),
        f"fix bc all multipole_bc {KEYWORDS} {keywords}",
        "minimize 0 1e-5 5000 10000",
    ]
    return dict(Ball(runner.run(label, deck, with_plugin=True)).result)


def solve_from_state(
    runner: Runner, label: str, defect: RandomDefect, keywords: str
) -> dict[str, Any]:
    """Starts from the atoms of the usual solve's crystal, and not from those of the cell."""
    dump = runner.folder.resolve() / f"{label}.dump"
    solve(runner, label, defect, f'dump "{dump}"')
    step = dump.read_text().splitlines()[1]
    deck = [
        "units metal",
        "boundary f f f",
        "region any block 0 1 0 1 0 1",
        f"create_box {len(defect.crystal.elements)} any",
        f'read_dump "{dump}" {step} x y z add yes',
        *defect.crystal.potential_lines(),
        f"fix bc all multipole_bc {KEYWORDS} {keywords}",
        "minimize 0 1e9 1 1",  # The ball's free surface must not relax.
    ]
    return dict(Ball(runner.run(label, deck, with_plugin=True)).result)


def are_apart(one: dict[str, Any], other: dict[str, Any], bars: float) -> bool:
    return bool(abs(one["formation_energy"] - other["formation_energy"]) > bars * one["error"])


def measure(runner: Runner, seed: int, number: int) -> Row | None:
    """Returns None if the points are so far apart that the plugin refuses them as one defect."""
    defect = random_defect(seed, number)
    label = f"{seed}-{number}"
    try:
        usual = solve(runner, label, defect)
    except StudyError as error:
        if "[separate_defects]" not in str(error):
            raise
        return None
    radius = usual["settings"]["radius"]
    doubled = f"radius {2 * radius:.3f}"
    double = solve(runner, f"{label}-double", defect, doubled)
    # An error bar belongs to one state, and a rough start may relax to another in a larger ball.
    has_two_minima = False
    if are_apart(usual, double, OTHER_MINIMUM):
        continued = solve_from_state(runner, f"{label}-continued", defect, doubled)
        if has_two_minima := are_apart(continued, double, OTHER_MINIMUM):
            double = continued
    return {
        "number": number,
        "structure": defect.crystal.structure,
        "host": defect.crystal.name,
        "points": defect.points,
        "radius": radius,
        "energy": usual["formation_energy"],
        "energy_bar": usual["error"],
        "energy_change": abs(double["formation_energy"] - usual["formation_energy"]),
        "dipole": float(np.abs(usual["dipole"]).max()),
        "dipole_bar": usual["dipole_error"],
        "dipole_change": float(np.abs(np.subtract(double["dipole"], usual["dipole"])).max()),
        "has_two_minima": has_two_minima,
        "warnings": " ".join(warning["code"] for warning in usual["diagnostics"]),
    }


def measure_all(runner: Runner, seed: int, numbers: Sequence[int], jobs: int) -> list[Row]:
    with ThreadPoolExecutor(jobs) as pool:
        rows = pool.map(lambda number: measure(runner, seed, number), numbers)
        return [row for row in rows if row is not None]


def summary_of(name: str, rows: Sequence[Row]) -> Row:
    summary: Row = {"hosts": name, "defects": len(rows)}
    for quantity in QUANTITIES:
        shares = [row[f"{quantity}_change"] / row[f"{quantity}_bar"] for row in rows]
        summary[f"{quantity}: largest change / bar"] = float(np.max(shares))
        summary[f"{quantity}: median bar / change"] = float(1 / np.median(shares))
    return summary


def faults_of(rows: Sequence[Row]) -> list[str]:
    """Says in what ways the error bars have failed."""
    faults = []
    for quantity in QUANTITIES:
        for row in rows:
            bar, change = row[f"{quantity}_bar"], row[f"{quantity}_change"]
            if not change <= MOST_CHANGE * bar:
                faults.append(
                    f"The {quantity} of defect {row['number']} in {row['host']} moved by "
                    f"{change:.2g} eV, and its error bar is {bar:.2g} eV."
                )
        median = summary_of("all", rows)[f"{quantity}: median bar / change"]
        if not median <= WIDEST_MEDIAN:
            faults.append(f"The median error bar of the {quantity} is {median:.3g} changes.")
    return faults


def main() -> None:
    arguments = parser("error_bars", __doc__)
    arguments.add_argument("--seed", type=int, default=REPORTED_SEED)
    arguments.add_argument("--count", type=int, default=REPORTED_COUNT, help="of defects")
    arguments.add_argument("--jobs", type=int, default=os.cpu_count(), help="decks at a time")
    options = arguments.parse_args()
    if min(options.count, options.jobs) < 1 or options.seed < 0:
        arguments.error("--count and --jobs must be positive, and --seed must not be negative.")
    runner = Runner(options.build.resolve(), options.output / "runs")
    rows = measure_all(runner, options.seed, range(options.count), options.jobs)
    write_csv(options.output / f"seed_{options.seed}.csv", rows)
    hosts = dict.fromkeys(row["host"] for row in rows)
    by_host = [summary_of(host, select(rows, host=host)) for host in hosts]
    print_table([*by_host, summary_of("all", rows)])
    print(f"Draws that are separate defects, and are left out: {options.count - len(rows)}")
    two_minima = select(rows, has_two_minima=True)
    print(f"Defects that reach another minimum at twice the radius: {len(two_minima)}")
    if faults := faults_of(rows):
        raise StudyError("\n".join(faults))


if __name__ == "__main__":
    guarded(main)
