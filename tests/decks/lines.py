"""Line defects, and their limits. The core energies are extrapolated from clamped cylinders of up
to 225 Å, and are good to 5e-5 eV/Å."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pytest
from cases import CU, FE, W_ZHOU, Host
from running import SOLVE
from study.cylinder import BCC_SCREW, FCC_EDGE, Dislocation, Lattice, data_file, oriented_box
from study.volterra import cubic_constants

CORE_ERROR = 5e-5
GPA = 1 / 160.21766


@dataclass(frozen=True)
class Line:
    """In a cubic host. The constants, in GPa, only shape the cylinders that tests start from."""

    host: Host
    dislocation: Dislocation
    constants: tuple
    energy: float = np.nan
    prelog: float = np.nan

    @property
    def lattice(self):
        return Lattice.cubic(self.host.lattice, self.host.a)

    @property
    def field(self):
        return self.dislocation.field(self.lattice, GPA * cubic_constants(*self.constants))

    @property
    def length(self):
        return self.dislocation.length(self.lattice)

    @property
    def burgers(self):
        return self.dislocation.turned(self.lattice, self.dislocation.burgers)

    def moved(self, **changes):
        return replace(self, dislocation=replace(self.dislocation, **changes))

    def perfect(self, repeats=1, boundary="p p p", line=2):
        box = oriented_box(self.host.lattice_line(), self.dislocation, self.lattice, line, repeats)
        atoms = f"create_box {self.host.types} box\ncreate_atoms 1 box {self.host.basis_types}"
        return "\n".join(["units metal", f"boundary {boundary}", *box, atoms, self.host.potential])

    def keywords(self, line=2):
        return self.dislocation.keywords(self.lattice, line)

    def inserted(self, keywords=""):
        return f"{self.perfect()}\n{fix(f'{self.keywords()} {keywords}')}\n{SOLVE}"

    def atoms(self, radius, seamless=True):
        sites, types = self.dislocation.sites(self.lattice, radius)
        return sites + (self.field.seamless(sites) if seamless else self.field.at(sites)), types

    def read(self, folder, positions, types, periods=1, boundary="f f p"):
        copies = np.concatenate([positions + [0, 0, n * self.length] for n in range(periods)])
        text = data_file(copies, np.tile(types, periods), periods * self.length)
        (folder / "cylinder.data").write_text(text)
        read = f'read_data "{folder}/cylinder.data"'
        return f"units metal\nboundary {boundary}\n{read}\n{self.host.potential}"

    def cylinder(self, folder, radius, seamless=True, **options):
        """With the shell for this free radius, and a little to spare."""
        outer = radius + 2 * self.host.cutoff + 3
        return self.read(folder, *self.atoms(outer, seamless), **options)


def check_core(line, run, allowed=1.5e-4):
    outputs = run.last
    assert abs(outputs.energy - line.energy) < min(allowed, outputs.error + CORE_ERROR)
    assert outputs.prelog == pytest.approx(line.prelog, rel=1e-6)
    assert outputs.modes == 0


def check_agree(*results):
    """Within the sum of their error bars."""
    for one, other in combinations(results, 2):
        assert abs(one.energy - other.energy) < one.error + other.error
        assert np.abs(one.dipole - other.dipole).max() < one.dipole_error + other.dipole_error


def fix(keywords=""):
    return f"fix bc all multipole_bc file result.yaml {keywords}"


W_SCREW = Line(W_ZHOU, BCC_SCREW, (522.5, 204.2, 160.8), 0.44116, 0.5958292)
CU_EDGE = Line(CU, FCC_EDGE, (169.9, 122.6, 76.2), -0.00457, 0.2424266)
W_71 = Dislocation((0.5, 0.5, -0.5), (0.5, 0.5, 0.5), (1, -1, 0), (0.25, -0.25, 0))
FE_SCREW = Line(FE, BCC_SCREW, (243.4, 145.0, 116.0))
