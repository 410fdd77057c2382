"""The copper edge's core energy: the plugin against a clamped cylinder that is as accurate."""

from dataclasses import replace
from itertools import count, product
from math import inf, log

import numpy as np
from study.cylinder import FCC_EDGE
from study.defects import COPPER
from study.dislocations import REFERENCE_RADIUS, Line
from study.host import measure_host
from study.output import Row
from study.runner import Runner, StudyError

TARGET = 5e-4  # eV/Å
LADDER = (80.0, 110.0, 150.0)  # Å
# Of the radius whose relaxed cylinder would just meet the target. A wider one can stop earlier.
WIDENINGS = (1.1, 1.02, 1.2)
MINIMISERS = ("fire", "cg", "hftn")
SETTINGS = ("", f"tolerance {TARGET:g} stability ignore")
REPEATS = 3


def race_line(runner: Runner) -> tuple[list[Row], list[Row]]:
    """The cylinders, and the race. Each stops once it is within the target, or has lost."""
    line = Line("copper-edge", measure_host(runner, COPPER), FCC_EDGE)
    print("Relaxing clamped cylinders", flush=True)
    energies = [line.clamped(runner, radius).value("energy") for radius in LADDER]
    limit = line.solve(runner, f"radius {REFERENCE_RADIUS:g} stability ignore").value("energy")
    errors = np.subtract(energies, limit)
    logarithmic, plain = np.polyfit(np.log(LADDER), errors * np.square(LADDER), 1)
    enough = next(r for r in count(10) if plain + logarithmic * log(r) < TARGET * r**2)

    timed = replace(runner, folder=runner.folder / "timed", timed=True)
    cylinders: list[Row] = []
    best = inf
    for widening, minimiser in product(WIDENINGS, MINIMISERS):
        radius = round(widening * enough)
        print(f"Timing {minimiser} in a cylinder of {radius} Å", flush=True)
        commands = [
            f"min_style {minimiser}",
            f"fix enough all halt 5 v_core < {limit + TARGET!r} error continue",
            f"timer timeout {int(best) + 1 if best < inf else 'off'}",
            "thermo 5",  # the halt needs the energy
            "minimize 0 0 100000 100000",
            "timer timeout off",
        ]
        run = line.clamped(timed, radius, commands)
        error, seconds = run.value("energy") - limit, run.value("seconds")
        row = {"minimiser": minimiser, "radius": radius, "atoms": int(run.value("atoms"))}
        cylinders.append(row | {"error": error, "s": seconds})
        if error <= TARGET:
            best = min(best, seconds)
    if best == inf:
        raise StudyError(f"No cylinder has the core energy to {TARGET:g} eV/Å.")

    rows = []
    for keywords in SETTINGS:
        runs = [line.solve(timed, keywords).value("seconds") for _ in range(REPEATS)]
        run = line.solve(runner, keywords)
        rows.append(
            {"keywords": keywords or "none", "error": run.value("energy") - limit}
            | {"forces": run.value("forces"), "s": min(runs), "cylinder s": best}
            | {"speed-up": best / min(runs)}
        )
    return cylinders, rows
