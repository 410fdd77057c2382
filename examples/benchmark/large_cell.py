"""Where the time goes in a host with a large cell: an oxygen vacancy in quartz.

It needs a quiet machine.
"""

import sys
from dataclasses import replace
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))

from study import quartz
from study.ball import Ball
from study.output import Row, guarded, parser, print_table
from study.runner import Runner

REPEATS = 3


def _solve(runner: Runner, plugin: Path) -> Ball:
    """The box is relaxed first, so that the plugin's time is that of the defect alone."""
    deck = [
        f'plugin load "{plugin}"',
        *quartz.perfect_cell(),
        *quartz.box_relaxation(),
        *quartz.vacancy(),
        "fix bc all multipole_bc host relaxed file result.yaml",
        "minimize 0 1e-6 10000 10000",
    ]
    return Ball(runner.run("quartz", deck))


def time_quartz(runner: Runner, other: Path | None = None) -> list[Row]:
    """The fastest of a few runs. `other` is another build of the plugin, which takes turns."""
    timed = replace(runner, folder=runner.folder / "timed", timed=True)
    plugins = [runner.plugin] if other is None else [runner.plugin, other]
    print("Timing the vacancy in quartz", flush=True)
    rounds = [[_solve(timed, plugin).result for plugin in plugins] for _ in range(REPEATS)]
    rows = []
    for plugin, results in zip(plugins, zip(*rounds)):
        best = min(results, key=lambda result: sum(result["seconds"].values()))
        seconds = best["seconds"]
        own = sum(seconds.values()) - seconds["forces"]
        rows.append(
            {"plugin": plugin.name, "eV": f"{best['formation_energy']:.6f}"}
            | {"error": best["error"], "s": sum(seconds.values()), "own s": own}
            | {"Green's function s": seconds["green_function"]}
            | {"share of own": seconds["green_function"] / own}
        )
    return rows


def main() -> None:
    arguments = parser("benchmark", __doc__)
    arguments.add_argument("--against", type=Path, help="another build of the plugin")
    options = arguments.parse_args()
    runner = Runner(options.build.resolve(), options.output.resolve() / "runs")
    print_table(time_quartz(runner, options.against and options.against.resolve()))


if __name__ == "__main__":
    guarded(main)
