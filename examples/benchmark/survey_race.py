"""A survey against the very same calls, made one by one with `solve` and `barrier`."""

import os
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parents[1]))

from ase import Atoms
from ase.build import bulk
from python_calls import COPPER
from study.output import Row, print_table

import multipole_bc
from multipole_bc._survey.outcomes import Job

_PLAIN: dict[str, Any] = {"search": False, "vibrations": False}
_STATIC = {**_PLAIN, "parts": ["vacancies", "antisites", "interstitials", "pairs"]}
_NIAL = bulk("NiAl", "cesiumchloride", 2.86), ("eam/alloy", "* * NiAlH_jea.eam.alloy Ni Al H")
SURVEYS: dict[str, tuple[Atoms, tuple[str, str], dict[str, Any]]] = {
    "NiAl, defects and pairs": (*_NIAL, _STATIC),
    "Cu, defects and pairs": (bulk("Cu"), COPPER, _STATIC),
    "Cu, with jumps": (bulk("Cu"), COPPER, _PLAIN),
    "Cu, with the search and vibrations": (bulk("Cu"), COPPER, {}),
}


class NotingWorker(ThreadPoolExecutor):
    """One worker, which notes each job and the future of its outcome."""

    def __init__(self) -> None:
        super().__init__(1)
        self.jobs: list[tuple[Job, Future[Any]]] = []

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future = super().submit(work, *arguments, **keywords)
        if arguments and isinstance(arguments[0], Job):
            self.jobs.append((arguments[0], future))
        return future


def _processor_seconds() -> float:
    """Count Python with all its threads, and the processes that it has started and ended."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def _energy_of(result: object) -> float | None:
    if isinstance(result, multipole_bc.Hop):
        return result.barrier
    return result.formation_energy if isinstance(result, multipole_bc.Defect) else None


def _alone(job: Job, potential: tuple[str, str]) -> float | None:
    call: Any = multipole_bc.barrier if "final" in job.keywords else multipole_bc.solve
    with suppress(multipole_bc.MultipoleError):
        return _energy_of(call(job.atoms, *potential, **job.keywords))
    return None


def _race(name: str, crystal: Atoms, potential: tuple[str, str], keywords: dict[str, Any]) -> Row:
    print(f"Timing the survey of {name}", flush=True)
    survey = multipole_bc.survey  # The import is not timed.
    start = _processor_seconds()
    with NotingWorker() as worker:
        survey(crystal, *potential, executor=worker, **keywords)
    middle = _processor_seconds()
    alone = [_alone(job, potential) for job, _ in worker.jobs]
    ours, theirs = middle - start, _processor_seconds() - middle
    pairs = zip(alone, (_energy_of(future.result().result) for _, future in worker.jobs))
    difference = max(abs(a - b) for a, b in pairs if a is not None and b is not None)
    return {"survey": name, "calls": len(alone), "s survey": ours, "s one by one": theirs} | {
        "ratio": ours / theirs,
        "largest difference (eV)": difference,
    }


def race_survey() -> list[Row]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", multipole_bc.MultipoleWarning)
        return [_race(name, *arguments) for name, arguments in SURVEYS.items()]


if __name__ == "__main__":
    print_table(race_survey())
