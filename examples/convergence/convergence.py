"""The paper's convergence study, on its five tungsten defects."""

import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TypeVar

sys.path.append(str(Path(__file__).resolve().parents[1]))

import figures
from measure import FULL, MOMENTS, QUICK, WINDOWS, Study
from study.defects import PAPER_DEFECTS, TUNGSTEN
from study.host import measure_host
from study.output import Row, guarded, parser, print_table, write_csv
from study.periodic import ladder
from study.runner import Runner

Outcome = TypeVar("Outcome")


def run_all(title: str, tasks: Sequence[Callable[[], Outcome]], jobs: int) -> list[Outcome]:
    pool = ThreadPoolExecutor(jobs)
    outcomes = []
    try:
        for outcome in pool.map(lambda task: task(), tasks):
            outcomes.append(outcome)
            print(f"\r{title}: {len(outcomes)} of {len(tasks)}", end="", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
        print()
    return outcomes


def main() -> None:
    arguments = parser("convergence", __doc__)
    arguments.add_argument("--quick", action="store_true", help="smaller radii and cells")
    arguments.add_argument("--jobs", type=int, default=min(os.cpu_count() or 1, 8))
    options = arguments.parse_args()
    output, jobs = options.output.resolve(), max(options.jobs, 1)
    runner = Runner(options.build.resolve(), output / "runs")
    setting = QUICK if options.quick else FULL
    study = Study(runner, measure_host(runner, TUNGSTEN), setting)

    def table(name: str, tasks: Sequence[Callable[[], list[Row]]]) -> list[Row]:
        rows = [row for part in run_all(name, tasks, jobs) for row in part]
        write_csv(output / f"{name}.csv", rows)
        return rows

    print(f"The reference is the exact boundary at R = {setting.reference_radius} Å.")
    run_all("references", [partial(study.reference, defect) for defect in PAPER_DEFECTS], jobs)
    cases = [(defect, window) for defect in PAPER_DEFECTS for window in WINDOWS]
    decay = table("decay", [partial(study.decay, *case) for case in cases])
    errors = table("errors", [partial(study.errors, *c, r) for c in cases for r in setting.radii])
    tasks = []
    for defect in PAPER_DEFECTS:
        tasks += [partial(study.cost_of_ball, defect, r) for r in setting.radii if r <= 32]
        sizes = [cubes for cubes in ladder(defect) if cubes <= setting.largest_cubes]
        tasks += [partial(study.cost_of_cell, defect, cubes) for cubes in sizes]
    figures.draw_cost(output / "cost.png", table("cost", tasks))

    figures.draw(output / "decay.png", decay, ["strain"], "distance from the defect (Å)")
    figures.draw(output / "moments.png", errors, list(MOMENTS), "R (Å)")
    slopes = figures.slopes(decay, "strain", 5)
    for quantity in (*MOMENTS, "geometry", "energy"):
        slopes += figures.slopes(errors, quantity, 3)
        if quantity not in MOMENTS:
            figures.draw(output / f"{quantity}.png", errors, [quantity], "R (Å)")
    write_csv(output / "slopes.csv", slopes)
    print_table(slopes)
    print(f"Slopes are those of the outermost points above round-off. The plots are in {output}.")


if __name__ == "__main__":
    guarded(main)
