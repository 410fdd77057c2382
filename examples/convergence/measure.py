"""The runs of the study, each turned into rows of a table."""

from dataclasses import dataclass

import numpy as np
from strains import Array, Grid, dump_lines, snapshots, strain
from study.ball import Ball, relax_ball
from study.defects import Defect
from study.host import Host
from study.output import Row
from study.periodic import converged_cell
from study.runner import Runner

WINDOWS = ("sharp", "smooth")
MOMENTS = {"I1": "dipole", "I2": "second_moment", "I3": "third_moment"}
# The geometry error is summed to this many free radii. A fixed ratio leaves its slope as it is.
SUMMED_RADII = 1.5


@dataclass(frozen=True)
class Setting:
    radii: tuple[float, ...]
    reference_radius: float
    decay_radius: float
    largest_cubes: int


QUICK = Setting((12, 16, 20, 25, 30), 50, 40, 16)
FULL = Setting((12, 16, 20, 25, 32, 40, 50), 100, 70, 32)


@dataclass(frozen=True)
class Study:
    runner: Runner
    host: Host
    setting: Setting

    def reference(self, defect: Defect) -> Ball:
        radius = self.setting.reference_radius
        return relax_ball(self.runner, self.host, defect, radius, before=dump_lines("x y z"))

    def errors(self, defect: Defect, window: str, radius: float) -> list[Row]:
        summed = SUMMED_RADII * radius
        ball = relax_ball(
            self.runner,
            self.host,
            defect,
            radius,
            f"order 2 window {window}",
            tolerance=1e-7,
            sample_radius=summed + 0.1,
            before=dump_lines("x y z"),
        )
        reference = self.reference(defect)
        grid = Grid(self.host.lattice_constant, summed)
        (exact,) = (grid.field(start, end - start) for start, end in _stages(reference, 1))
        rows = []
        for stage, (start, end) in zip(ball.result["history"], _stages(ball, 3)):
            row = {"defect": defect.name, "window": window, "order": stage["order"], "r": radius}
            row["geometry"] = float(np.linalg.norm(strain(grid.field(start, end - start) - exact)))
            row["energy"] = abs(stage["formation_energy"] - reference.energy)
            row["estimate"] = stage["error"]
            for name, key in MOMENTS.items():
                size = np.linalg.norm(reference.result[key])
                miss = np.linalg.norm(np.subtract(stage[key], reference.result[key]))
                # A defect with a centre of inversion at the origin has no second moment.
                vanishes = size < 1e-3 * np.linalg.norm(reference.result["dipole"])
                row[name] = np.nan if vanishes else float(miss / size)
            rows.append(row)
        return rows

    def decay(self, defect: Defect, window: str) -> list[Row]:
        """The corrector's largest strain in shells of growing radius."""
        radius = self.setting.decay_radius
        ball = relax_ball(
            self.runner,
            self.host,
            defect,
            radius,
            f"order 2 window {window} peratom corrector",
            tolerance=1e-7,
            before=dump_lines("f_bc[1] f_bc[2] f_bc[3]"),
        )
        grid = Grid(self.host.lattice_constant, radius + 5)
        edges = np.geomspace(9, radius, 15)
        rows = []
        for order, (start, corrector) in enumerate(_stages(ball, 3)):
            strains = strain(grid.field(start, corrector))
            for low, high in zip(edges, edges[1:]):
                inside = strains[(grid.distances >= low) & (grid.distances < high)]
                row = {"defect": defect.name, "window": window, "order": order}
                rows.append(row | {"r": float(low), "strain": float(inside.max())})
        return rows

    def cost_of_ball(self, defect: Defect, radius: float) -> list[Row]:
        ball = relax_ball(self.runner, self.host, defect, radius, tolerance=1e-6)
        return [self._cost(defect, "multipole_bc", ball.atoms, ball.energy)]

    def cost_of_cell(self, defect: Defect, cubes: int) -> list[Row]:
        cell = converged_cell(self.runner, self.host, defect, cubes)
        return [
            self._cost(defect, "periodic", cell.atoms, cell.plain),
            self._cost(defect, "periodic, dipole correction", cell.atoms, cell.corrected),
        ]

    def _cost(self, defect: Defect, method: str, atoms: int, energy: float) -> Row:
        error = abs(energy - self.reference(defect).energy)
        return {"defect": defect.name, "method": method, "atoms": atoms, "energy": error}


def _stages(ball: Ball, count: int) -> list[tuple[Array, Array]]:
    (start,) = snapshots(ball.run.folder / "start.dump")
    ends = snapshots(ball.run.folder / "stages.dump")
    # An update too small to need a step leaves no snapshot of its own.
    ends += ends[-1:] * (count - len(ends))
    return [(start, end) for end in ends]
