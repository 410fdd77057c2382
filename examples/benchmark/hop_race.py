"""A dumbbell's barrier: saddle/multipole against neb in the smallest cell that is as accurate."""

from dataclasses import replace

import numpy as np
from study.defects import DUMBBELL_HOP
from study.host import Host, measure_host
from study.neb import cell_lines, run_band, seconds_of_band
from study.output import Row
from study.runner import SECONDS, STOP_CLOCK, Run, Runner, StudyError, report

TARGET = 1e-4  # eV
CUBES = (6, 8, 10, 12, 14, 16, 18, 20)
OUR_CUBES = 4
TIGHT = 2e-5  # eV/Å, two-norm. At 3e-4 the long waves of a large cell still hold 1e-6 eV.
ENDS = 1e-3  # leaves about 1e-6 eV, which is what the smallest cell has to spare
OUR_CELL = 1e-2  # it only describes the defect
# The fewest that neb allows, and as many as the plugin's path has points. Three show no path.
REPLICAS = (3, 7)
RADII = range(7, 20)  # Å
REPEATS = 5


def run_ours(runner: Runner, host: Host, keywords: str) -> Run:
    """From a small cell that has not relaxed."""
    targets = DUMBBELL_HOP.targets(host.lattice_constant)
    atoms = [f"atom ${{mover{n}}} {x!r} {y!r} {z!r}" for n, (x, y, z) in enumerate(targets)]
    deck = [
        *cell_lines(host, OUR_CUBES),
        *DUMBBELL_HOP.lines(),
        f"fix bc all multipole_bc {keywords}",
    ]
    deck += [f"saddle/multipole {OUR_CELL:g} 1000 1000 {' '.join(atoms)}", STOP_CLOCK]
    deck += report(seconds=SECONDS, barrier="f_bc[15]", forces="f_bc[12]")
    return runner.run(f"{DUMBBELL_HOP.name}-saddle", deck, with_plugin=True)


def _lean(radius: int) -> str:
    """neb checks no minimum either."""
    return f"radius {radius} stability ignore"


def limit_of(barriers: dict[int, float]) -> float:
    """A fit in 1/N, N^(-5/3) and N^-2, to the six largest cells."""
    cubes = np.array(sorted(barriers)[-6:])
    powers = np.power.outer(cubes / cubes[0], [0.0, -3.0, -5.0, -6.0])
    return float(np.linalg.lstsq(powers, [barriers[n] for n in cubes], rcond=None)[0][0])


def race_hop(runner: Runner) -> tuple[list[Row], list[Row]]:
    """The ladder of cells, and the race. Both sides are timed in turns."""
    host = measure_host(runner, DUMBBELL_HOP.defect.material)

    def barrier_in(cubes: int) -> float:
        print(f"Running neb in {cubes} cubes", flush=True)
        return run_band(runner, host, DUMBBELL_HOP, cubes, min(REPLICAS), TIGHT).barriers[-1]

    barriers = {cubes: barrier_in(cubes) for cubes in CUBES}
    limit = limit_of(barriers)
    ladder = [{"cubes": n, "barrier": f"{b:.7f}", "error": b - limit} for n, b in barriers.items()]
    enough = next((n for n in CUBES if abs(barriers[n] - limit) <= TARGET), None)
    if enough is None:
        raise StudyError(f"No cell has the barrier to {TARGET:g} eV.")
    if abs(barrier_in(enough - 1) - limit) <= TARGET:
        enough -= 1

    def serves(radius: int) -> bool:
        return abs(run_ours(runner, host, _lean(radius)).value("barrier") - limit) <= TARGET

    settings = ("", _lean(next(r for r in RADII if serves(r) and serves(r + 1))))
    timed = replace(runner, folder=runner.folder / "timed", timed=True)
    rows = []
    for replicas in REPLICAS:
        print(f"Timing neb with {replicas} replicas", flush=True)
        band = run_band(runner, host, DUMBBELL_HOP, enough, replicas, TIGHT)
        # neb is stopped as soon as it is within the target for good, which no user could know.
        steps = 1 + max(n for n, b in enumerate(band.barriers) if abs(b - limit) > TARGET)
        rounds = [
            [run_ours(timed, host, keywords).value("seconds") for keywords in settings]
            + [seconds_of_band(timed, host, DUMBBELL_HOP, band, steps, ENDS)]
            for _ in range(REPEATS)
        ]
        *ours, theirs = map(min, zip(*rounds))
        for keywords, seconds in zip(settings, ours):
            run = run_ours(runner, host, keywords)
            rows.append(
                {"keywords": keywords or "none", "error": run.value("barrier") - limit}
                | {"forces": run.value("forces"), "s": seconds, "neb atoms": band.atoms}
                | {"replicas": replicas, "steps": steps, "neb s": theirs}
                | {"speed-up": theirs / seconds}
            )
    return [*ladder, {"cubes": "limit", "barrier": f"{limit:.7f}", "error": 0.0}], rows
