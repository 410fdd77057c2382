"""Line defects, and their limits. The core energies are extrapolated from clamped cylinders of up
to 225 Å, and are good to 5e-5 eV/Å."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm

import numpy as np
from cases import CU, FE, W_ZHOU, Host
from running import SOLVE
from study.cylinder import BCC_SCREW, FCC_EDGE, Dislocation, Lattice, data_file
from study.volterra import cubic_constants

CORE_ERROR = 5e-5
GPA = 1 / 160.21766


def whole_numbers(vector):
    shares = [Fraction(x).limit_denominator(12) for x in vector / np.abs(vector).max()]
    return " ".join(str(int(x * lcm(*(y.denominator for y in shares)))) for x in shares)


def words(vector):
    return " ".join(f"{x:.12g}" for x in vector)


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

    @property
    def centre(self):
        """In the perfect crystal, which has an atom at the origin."""
        return self.dislocation.turned(self.lattice, self.dislocation.through)

    def moved(self, **changes):
        return replace(self, dislocation=replace(self.dislocation, **changes))

    def perfect(self, repeats=(1, 1, 1), boundary="p p p", line=2):
        axes = np.roll(self.dislocation.axes(self.lattice), line + 1, axis=0)
        rows = [whole_numbers(axis) for axis in axes]
        edges = [self.host.a * np.linalg.norm(np.array(row.split(), float)) for row in rows]
        orient = " ".join(f"orient {name} {row}" for name, row in zip("xyz", rows))
        block = " ".join(f"-0.1 {float(n * edge - 0.1)!r}" for n, edge in zip(repeats, edges))
        return f"""
            units metal
            boundary {boundary}
            {self.host.lattice_line(orient)}
            region box block {block} units box
            create_box {self.host.types} box
            create_atoms 1 box {self.host.basis_types}
            {self.host.potential}"""

    def keywords(self, line=2):
        burgers, centre = (words(np.roll(x, line + 1)) for x in (self.burgers, self.centre))
        return f"line {'xyz'[line]} burgers {burgers} center {centre}"

    def inserted(self, keywords=""):
        return f"{self.perfect()}\n{fix(f'{self.keywords()} {keywords}')}\n{SOLVE}"

    def atoms(self, radius, seamless=True):
        sites, types = self.dislocation.sites(self.lattice, radius)
        return sites + (self.field.seamless(sites) if seamless else self.field.at(sites)), types

    def read(self, folder, positions, types, periods=1, boundary="f f p"):
        copies = np.concatenate([positions + [0, 0, n * self.length] for n in range(periods)])
        text = data_file(copies, np.tile(types, periods), periods * self.length)
        (folder / "cylinder.data").write_text(text)
        return f"units metal\nboundary {boundary}\nread_data {folder}/cylinder.data\n{self.host.potential}"

    def cylinder(self, folder, radius, seamless=True, **options):
        """With the shell for this free radius, and a little to spare."""
        outer = radius + 2 * self.host.cutoff + 3
        return self.read(folder, *self.atoms(outer, seamless), **options)


def fix(keywords=""):
    return f"fix bc all multipole_bc file result.yaml {keywords}"


W_SCREW = Line(W_ZHOU, BCC_SCREW, (522.5, 204.2, 160.8), 0.44116, 0.5958292)
CU_EDGE = Line(CU, FCC_EDGE, (169.9, 122.6, 76.2), -0.00457, 0.2424266)
FE_SCREW = Line(FE, BCC_SCREW, (243.4, 145.0, 116.0))
