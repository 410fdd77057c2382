"""A call from Python against the same deck, and what a hundred calls leave in memory."""

import gc
import io
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from subprocess import DEVNULL, run
from typing import Any

import ase.io
import numpy as np
from ase import Atoms
from ase.build import bulk
from study.output import Row
from study.runner import Runner

import multipole_bc
from multipole_bc._process import ALONE

REPEATS = 9
CALLS = 100
COPPER = "eam/alloy", "* * Cu_mishin1.eam.alloy Cu"
TUNGSTEN = "eam/fs", "* * W_marinica4.eam.fs W"
SOLVE = "minimize/multipole 0 1e-6 10000 10000 precon yes"


@dataclass(frozen=True)
class Task:
    name: str
    atoms: Atoms
    potential: tuple[str, str]
    command: str = SOLVE
    keywords: dict[str, Any] = field(default_factory=dict)

    def call(self) -> None:
        solver: Any = multipole_bc.solve if self.command == SOLVE else multipole_bc.barrier
        solver(self.atoms, *self.potential, **self.keywords)

    def deck(self, runner: Runner, label: str, files: str) -> Callable[[], object]:
        """As a user would write it, with the data file there already. MPI starts as in a call."""
        folder = runner.folder / "python" / f"{self.name} {label}"
        folder.mkdir(parents=True, exist_ok=True)
        data = io.StringIO()
        ase.io.write(data, self.atoms, format="lammps-data", masses=True)
        (folder / "atoms.data").write_text(data.getvalue())
        lines = [f'plugin load "{runner.plugin}"', "units metal", "read_data atoms.data"]
        lines += [f"pair_style {self.potential[0]}", f"pair_coeff {self.potential[1]}"]
        lines += [f"fix bc all multipole_bc {files}", self.command, ""]
        (folder / "in.lammps").write_text("\n".join(lines))
        command = [str(runner.build / "bin/lmp"), "-in", "in.lammps"]
        return partial(run, command, cwd=folder, env=os.environ | ALONE, stdout=DEVNULL, check=True)


def _tasks() -> list[Task]:
    vacancy = bulk("Cu", a=3.614925065888, cubic=True) * 3
    del vacancy[0]
    a = 3.143390028546
    interstitial = bulk("W", a=a, cubic=True) * 10 + Atoms("W", [np.full(3, 5.22 * a)])
    hop = "saddle/multipole 1e-6 10000 10000 atom 1 0 0 0"
    return [
        Task("Cu vacancy", vacancy, COPPER),
        Task("Cu vacancy's hop", vacancy, COPPER, hop, {"moves": {0: (0, 0, 0)}}),
        Task("W interstitial", interstitial, TUNGSTEN),
    ]


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race_calls(runner: Runner) -> list[Row]:
    """The three take turns, and the fastest time of each counts."""
    rows = []
    for task in _tasks():
        print(f"Timing the {task.name} from Python", flush=True)
        dump = " dump result.dump" if task.command == SOLVE else ""
        same = task.deck(runner, "same", f"file result.yaml{dump}")
        entrants = task.call, same, task.deck(runner, "bare", "")
        rounds = [[_seconds(entrant) for entrant in entrants] for _ in range(REPEATS)]
        call, deck, bare = map(min, zip(*rounds))
        rows.append(
            {"task": task.name, "atoms": len(task.atoms), "s call": call, "s deck": deck}
            | {"ratio": call / deck, "s deck without files": bare, "ratio to that": call / bare}
        )
    return rows


def _megabytes() -> float:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def measure_leak() -> list[Row]:
    """Every third call fails: for a missing potential, or for atoms that form no lattice."""
    print(f"Making {CALLS} calls", flush=True)
    good = _tasks()[0]
    molten = Atoms(good.atoms)
    molten.positions += np.random.default_rng(1).normal(0, 0.5, (len(molten), 3))
    bad = Task("", good.atoms, ("eam/alloy", "* * missing.eam Cu")), Task("", molten, COPPER)
    good.call()
    before = _megabytes()
    for number in range(CALLS):
        with suppress(multipole_bc.MultipoleError):
            (good if number % 3 else bad[number % 2]).call()
    return [{"calls": CALLS, "MB before": before, "MB more after": _megabytes() - before}]
