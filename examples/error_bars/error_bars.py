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
import yaml
from random_defects import RandomDefect, random_defect
from study.output import Row, guarded, parser, print_table, select, write_csv
from study.runner import Runner, StudyError

REPORTED_SEED, REPORTED_COUNT = 2027, 204
MOST_CHANGE = 2.0  # in error bars
WIDEST_MEDIAN = 10.0  # in changes
KEYWORDS = "host relaxed clamp no stability ignore file result.yaml"
QUANTITIES = ("energy", "dipole")


def solve(runner: Runner, label: str, defect: RandomDefect, keywords: str = "") -> dict[str, Any]:
    deck = [
        *defect.deck_lines(),
        f"fix bc all multipole_bc {KEYWORDS} {keywords}",
        "minimize 0 1e-5 5000 10000",
    ]
    run = runner.run(label, deck, with_plugin=True)
    return dict(yaml.safe_load((run.folder / "result.yaml").read_text()))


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
    double = solve(runner, f"{label}-double", defect, f"radius {2 * radius:.3f}")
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
    if faults := faults_of(rows):
        raise StudyError("\n".join(faults))


if __name__ == "__main__":
    guarded(main)
