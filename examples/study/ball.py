"""A defect in a ball of atoms, the deck's or the plugin's own, relaxed with the plugin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import yaml

from study.defects import Defect
from study.host import Host
from study.periodic import cell_lines
from study.runner import SECONDS, START_CLOCK, STOP_CLOCK, Run, Runner, report

EXACT = "order auto predictor lattice"
_SPARE = 0.05  # beyond the shell


@dataclass(frozen=True)
class Ball:
    run: Run

    @cached_property
    def result(self) -> Any:
        return yaml.safe_load((self.run.folder / "result.yaml").read_text())

    @property
    def energy(self) -> float:
        return float(self.result["formation_energy"])

    @property
    def atoms(self) -> int:
        return int(self.result["settings"]["atoms"])

    @property
    def evaluations(self) -> int:
        return int(self.result["force_evaluations"])

    @property
    def atoms_evaluated(self) -> int:
        return int(self.result["atoms_evaluated"])

    @property
    def seconds(self) -> float:
        return self.run.value("seconds")


def relax_ball(
    runner: Runner,
    host: Host,
    defect: Defect,
    radius: float,
    keywords: str = EXACT,
    *,
    tolerance: float = 1e-8,
    sample_radius: float = 0.0,
    before: Sequence[str] = (),
    after: Sequence[str] = (),
) -> Ball:
    """The sample is as small as the shell allows, unless `sample_radius` is larger."""
    outer = max(radius + 2 * host.material.cutoff + _SPARE, sample_radius)
    deck = [
        "units metal",
        "boundary s s s",
        host.lattice_line,
        f"region ball sphere 0 0 0 {outer} units box",
        "create_box 1 ball",
        *host.material.potential_lines(),
        "create_atoms 1 region ball",
        *defect.lines(),
        START_CLOCK,
        f"fix bc all multipole_bc radius {radius} center 0 0 0 {keywords} file result.yaml"
        # The periodic cells of the studies check nothing either.
        + " stability ignore",
        *before,
        f"minimize/multipole 0 {tolerance:g} 2000 2000 precon yes",
        STOP_CLOCK,
        *report(seconds=SECONDS),
        *after,
    ]
    return Ball(runner.run(f"{defect.name}-ball{radius:g}", deck, with_plugin=True))


def _small_cell(defect: Defect) -> int:
    """In cubes. It keeps the defect clear of its images, and below a tenth of the sites."""
    sites = 10 * len(defect.removed + defect.added) / defect.material.atoms_per_cube
    return max(4, math.ceil(2 * defect.extent) + 2, math.ceil(math.cbrt(sites)))


def relax_from_cell(
    runner: Runner, host: Host, defect: Defect, radius: float, keywords: str = ""
) -> Ball:
    """A small periodic cell relaxes roughly, and the plugin goes on in a ball of its own."""
    deck = [
        *cell_lines(host, defect, _small_cell(defect)),
        START_CLOCK,
        f"fix bc all multipole_bc radius {radius} file result.yaml stability ignore {keywords}",
        "minimize 0 0.1 2000 2000",
        STOP_CLOCK,
        *report(seconds=SECONDS),
    ]
    return Ball(runner.run(f"{defect.name}-own{radius:g}", deck, with_plugin=True))
