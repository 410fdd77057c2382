"""A defect in a cubic periodic cell. Nothing here uses the plugin."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from study.defects import Defect
from study.dipole_correction import DipoleCorrection, cubic_stiffness
from study.host import BAR_PER_EV_PER_A3, Host
from study.runner import SECONDS, START_CLOCK, STOP_CLOCK, Runner, StudyError, report

MINIMISERS = {
    "cg": ("min_style cg", "min_modify line quadratic"),
    "cg-forcezero": ("min_style cg", "min_modify line forcezero"),
    "hftn": ("min_style hftn",),
    "fire": ("min_style fire", "timestep 0.004"),
}
# Cell edges in lattice constants.
LADDER = (3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 36, 40, 48)
TIGHT = 1e-5  # eV/Å, two-norm; leaves about 1e-10 eV
_NO_LIMIT = 100_000


@dataclass(frozen=True)
class Iterate:
    """The formation energy E - N e0 at one step, without and with the dipole correction."""

    force_norm: float
    plain: float
    corrected: float


@dataclass(frozen=True)
class Cell:
    """A relaxed cell. `atoms` counts the sites of the perfect one."""

    cubes: int
    atoms: int
    iterates: tuple[Iterate, ...]
    evaluations: int
    seconds: float

    @property
    def atoms_evaluated(self) -> int:
        return self.atoms * self.evaluations

    @property
    def plain(self) -> float:
        return self.iterates[-1].plain

    @property
    def corrected(self) -> float:
        return self.iterates[-1].corrected


def ladder(defect: Defect) -> list[int]:
    """The edges of `LADDER` that keep the defect clear of its images."""
    return [cubes for cubes in LADDER if cubes >= 2 * defect.extent + 2]


def cell_lines(host: Host, defect: Defect, cubes: int) -> list[str]:
    low = -(cubes // 2) - 0.25
    return [
        "units metal",
        host.lattice_line,
        "region cell block" + f" {low} {low + cubes}" * 3,
        "create_box 1 cell",
        *host.material.potential_lines(),
        "create_atoms 1 box",
        *defect.lines(),
    ]


def relax_cell(
    runner: Runner,
    host: Host,
    defect: Defect,
    cubes: int,
    *,
    minimiser: str = "cg",
    tolerance: float = TIGHT,
    max_evaluations: int = _NO_LIMIT,
    every_step: bool = False,
) -> Cell:
    max_steps = max_evaluations if minimiser == "fire" else _NO_LIMIT  # it counts no evaluations
    deck = [
        *cell_lines(host, defect, cubes),
        START_CLOCK,
        # The total energy of a large cell is too rounded to subtract N e0 from.
        "compute site all pe/atom",
        f"variable excess atom c_site-({host.energy_per_atom!r})",
        "compute formation all reduce sum v_excess",
        "thermo_style custom step fnorm c_formation pxx pyy pzz pxy pxz pyz",
        "thermo_modify format float %.15g",
        f"thermo {int(every_step)}",
        *MINIMISERS[minimiser],
        f"minimize 0 {tolerance:g} {max_steps} {max_evaluations}",
        STOP_CLOCK,
        *report(seconds=SECONDS),
    ]
    run = runner.run(f"{defect.name}-cell{cubes}-{minimiser}", deck)
    table = run.find(r"^ *Step .*\n((?:.*\n)*?)Loop time").splitlines()
    rows = [line.split() for line in table if line.split()[0].isdigit()]
    volume = (cubes * host.lattice_constant) ** 3
    return Cell(
        cubes=cubes,
        atoms=host.material.atoms_per_cube * cubes**3,
        iterates=tuple(_iterate(host, volume, row) for row in rows),
        evaluations=int(run.find(r"force evaluations = \d+ (\d+)")),
        seconds=run.value("seconds"),
    )


def converged_cell(runner: Runner, host: Host, defect: Defect, cubes: int) -> Cell:
    """A cell whose error is that of its size alone."""
    # Round-off can stop the line search of a large cell well short of the tolerance.
    for minimiser in ("cg", "hftn"):
        cell = relax_cell(runner, host, defect, cubes, minimiser=minimiser)
        if (left := cell.iterates[-1].force_norm) < 30 * TIGHT:
            return cell
    raise StudyError(f"{defect.name} in {cell.atoms} atoms stalled at {left:.1e} eV/Å.")


def _iterate(host: Host, volume: float, row: Sequence[str]) -> Iterate:
    _, force_norm, energy, xx, yy, zz, xy, xz, yz = map(float, row)
    pressure = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]) / BAR_PER_EV_PER_A3
    return Iterate(force_norm, energy, energy - _correction(host).energy(volume * pressure, volume))


@cache
def _correction(host: Host) -> DipoleCorrection:
    return DipoleCorrection(cubic_stiffness(host.c11, host.c12, host.c44))
