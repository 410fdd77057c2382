"""A dislocation's core energy: from the plugin, and from a clamped cylinder in plain LAMMPS."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from study.cylinder import Dislocation, Lattice, data_file, oriented_box
from study.host import Host
from study.runner import SECONDS, START_CLOCK, STOP_CLOCK, Run, Runner, report
from study.volterra import Array, Volterra, cubic_constants

WINDOWS = (70.0, 100.0)  # Å; their sums are continued in r^-2
REFERENCE_RADIUS = 200.0  # Å; the plugin is then good to 2e-6 eV/Å
TIGHT = "minimize 0 1e-5 100000 100000"


@dataclass(frozen=True)
class Line:
    """Energies are in eV/Å."""

    name: str
    host: Host
    dislocation: Dislocation

    @property
    def lattice(self) -> Lattice:
        return Lattice.cubic(self.host.material.lattice, self.host.lattice_constant)

    @property
    def length(self) -> float:
        return self.dislocation.length(self.lattice)

    @cached_property
    def field(self) -> Volterra:
        host = self.host
        return self.dislocation.field(self.lattice, cubic_constants(host.c11, host.c12, host.c44))

    def solve(self, runner: Runner, keywords: str) -> Run:
        """From the smallest perfect cell."""
        deck = [
            "units metal",
            *oriented_box(self.host.lattice_line, self.dislocation, self.lattice),
            "create_box 1 box",
            *self.host.material.potential_lines(),
            "create_atoms 1 box",
            START_CLOCK,
            f"fix bc all multipole_bc {self.dislocation.keywords(self.lattice)} {keywords}",
            "minimize 0 1e-6 100 100",
            STOP_CLOCK,
            *report(seconds=SECONDS, energy="f_bc[1]", error="f_bc[11]", forces="f_bc[12]"),
        ]
        return runner.run(self.name, deck, with_plugin=True)

    def cylinder(self, runner: Runner, radius: float) -> list[str]:
        """Deck lines for free atoms within `radius`, in a shell held at the elastic field."""
        sites, types = self.dislocation.sites(
            self.lattice, radius + 2 * self.host.material.cutoff + 3
        )
        path = runner.folder / f"{self.name}-{radius:g}.data"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(data_file(sites + self.field.seamless(sites), types, self.length))
        return [
            "units metal",
            "boundary f f p",
            f'read_data "{path}"',
            *self.host.material.potential_lines(),
            f"region outside cylinder z 0 0 {radius!r} INF INF side out units box",
            "group shell region outside",
            "fix hold shell setforce 0 0 0",
        ]

    def unrelaxed_energy(self, runner: Runner) -> float:
        """The core energy of the elastic field itself, from sums under smooth windows."""
        deck = [*self.cylinder(runner, max(WINDOWS)), "compute site all pe/atom"]
        deck += ["dump sites all custom 1 sites x y c_site", "dump_modify sites format float %.15g"]
        run = replace(runner, timed=False).run(f"{self.name}-elastic", [*deck, "run 0"])
        x, y, energies = np.loadtxt(run.folder / "sites", skiprows=9).T
        shares = np.linspace(0.5, 1, 2001)
        # A sharp window of this share of the radius has the same sum of r^-2.
        sharp = np.exp(-np.diff(_window(shares)) @ np.log(0.5 * (shares[1:] + shares[:-1])))
        sums = [
            _window(np.hypot(x, y) / r) @ (energies - self.host.energy_per_atom) / self.length
            - self.field.prelog * np.log(sharp * r / np.linalg.norm(self.field.burgers))
            for r in WINDOWS
        ]
        return float(np.polyfit(np.power(WINDOWS, -2.0), sums, 1)[1])

    def clamped(self, runner: Runner, radius: float, commands: Sequence[str] = (TIGHT,)) -> Run:
        """`v_core` is the core energy on the way."""
        start = self.unrelaxed_energy(runner)
        deck = [
            *self.cylinder(runner, radius),
            "run 0 post no",
            f"variable core equal {start!r}+(pe-$(pe:%.17g))/{self.length!r}",
            START_CLOCK,
            *commands,
            STOP_CLOCK,
            *report(seconds=SECONDS, energy="v_core", atoms="atoms"),
        ]
        return runner.run(f"{self.name}-clamped", deck)


def _window(share: Array) -> Array:
    t = np.clip(2 * share - 1, 0, 1)
    return np.asarray(1 - t**4 * (35 - t * (84 - t * (70 - 20 * t))))
