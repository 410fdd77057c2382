"""What the fix adds to a usual periodic deck, start-up included."""

import time
from dataclasses import replace

from study.defects import DEFECTS, Defect
from study.host import Host
from study.output import Row
from study.runner import Runner

CUBES = 10
REPEATS = 7
FIXES = {"without": None, "order 2": "order 2", "no keyword": ""}


def _deck(host: Host, defect: Defect, keywords: str | None) -> list[str]:
    """With LAMMPS's default neighbour skin and minimiser, as people write it."""
    return [
        "units metal",
        host.lattice_line,
        "region cell block" + f" {-CUBES // 2} {CUBES // 2}" * 3,
        "create_box 1 cell",
        "create_atoms 1 box",
        f"pair_style {host.material.pair_style}",
        f"pair_coeff * * {host.material.pair_coeff}",
        *defect.lines(),
        *([] if keywords is None else [f"fix bc all multipole_bc {keywords}"]),
        "minimize 0 1e-8 10000 10000",
    ]


def _seconds(runner: Runner, host: Host, defect: Defect, keywords: str | None) -> float:
    start = time.perf_counter()
    runner.run(
        f"{defect.name}-overhead", _deck(host, defect, keywords), with_plugin=keywords is not None
    )
    return time.perf_counter() - start


def measure_overhead(runner: Runner, host: Host) -> list[Row]:
    """The decks take turns, so that a slow spell of the machine hits all alike."""
    timed = replace(runner, folder=runner.folder / "timed", timed=True)
    rows = []
    for defect in (DEFECTS["vacancy"], DEFECTS["interstitial"]):
        print(f"Timing the {defect.name} in a periodic deck", flush=True)
        rounds = [
            [_seconds(timed, host, defect, keywords) for keywords in FIXES.values()]
            for _ in range(REPEATS)
        ]
        seconds = dict(zip(FIXES, map(min, zip(*rounds))))
        for fix in list(FIXES)[1:]:
            rows.append(
                {"defect": defect.name, "fix": fix, "s without": seconds["without"]}
                | {"s with": seconds[fix], "ratio": seconds[fix] / seconds["without"]}
            )
    return rows
