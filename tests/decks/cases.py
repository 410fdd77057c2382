"""Hosts and defects, and the limits that large periodic cells give for them.

The figures are the project's reference values. They were extrapolated from cells of up to 128,000
atoms, with no Green's function, and are good to 2e-7 eV in the energy and 1e-4 eV in the dipole.
"""

from dataclasses import dataclass

import numpy as np
from running import tensor

REFERENCE_ERROR = 2e-7
DIPOLE_ERROR = 1e-4


@dataclass(frozen=True)
class Host:
    lattice: str
    a: float
    cutoff: float
    style: str
    coefficients: str
    types: int = 1
    basis_types: str = ""

    @property
    def potential(self):
        lines = f"pair_style {self.style}\npair_coeff * * {self.coefficients}"
        return f"mass * 100\n{lines}\nneighbor 0.5 bin"

    def lattice_line(self, options=""):
        style, _, cell = self.lattice.partition(" ")
        return f"lattice {style} {self.a!r} {cell} {options}"

    def ball(self, radius, boundary="s s s", options=""):
        """With the shell for this free radius."""
        outer = radius + 2 * self.cutoff + 0.1
        return f"""
            units metal
            boundary {boundary}
            {self.lattice_line(options)}
            region ball sphere 0 0 0 {outer} units box
            create_box {self.types} ball
            create_atoms 1 region ball {self.basis_types}
            {self.potential}"""

    def cell_of_about(self, atoms):
        """With the origin well inside."""
        style = self.lattice.split()[0]
        cubes = round((atoms / {"bcc": 2, "diamond": 8}.get(style, 4)) ** (1 / 3))
        return self.cell(cubes, low=-(cubes // 2) - 0.1)

    def cell(self, cubes, boundary="p p p", low=0):
        return f"""
            units metal
            boundary {boundary}
            {self.lattice_line()}
            region box block{f" {low} {low + cubes}" * 3}
            create_box {self.types} box
            create_atoms 1 box {self.basis_types}
            {self.potential}"""


@dataclass(frozen=True)
class Case:
    """Positions are in lattice spacings, and an added atom's type comes first."""

    host: Host
    removed: tuple
    added: tuple
    energy: float
    dipole: tuple
    limit: float = 2e-5  # of the energy; a plain clamped ball with R = 20 misses it

    def defect(self, shift=(0, 0, 0)):
        lines = [remove(*np.add(site, shift)) for site in self.removed]
        for kind, *place in self.added:
            lines.append(f"create_atoms {kind} single {' '.join(map(str, np.add(place, shift)))}")
        return "\n".join(lines)

    def ball(self, radius, **options):
        return f"{self.host.ball(radius, **options)}\n{self.defect()}"

    def cell(self, atoms):
        return f"{self.host.cell_of_about(atoms)}\n{self.defect()}"

    @property
    def is_interstitial(self):
        return len(self.added) > len(self.removed)

    def check(self, outputs, energy_error=None, dipole_error=6e-3, rotation=None):
        rotation = np.eye(3) if rotation is None else rotation
        dipole = tensor(self.dipole)
        assert abs(outputs.energy - self.energy) < (energy_error or self.limit)
        miss = np.abs(rotation.T @ outputs.dipole @ rotation - dipole).max()
        assert miss < dipole_error * np.abs(dipole).max()


def remove(x, y, z, units="lattice"):
    region = f"region hole sphere {x} {y} {z} 0.1 units {units}"
    return f"{region}\ndelete_atoms region hole\nregion hole delete"


def row(count):
    return tuple((x - count // 2, 0, 0) for x in range(count))


def diagonal(xx, yy=None, zz=None, shear=0.0):
    yy = xx if yy is None else yy
    return (xx, yy, yy if zz is None else zz, shear, shear, shear)


HCP = (
    f"custom a1 1 0 0 a2 0 {3**0.5!r} 0 a3 0 0 {5.167647407855 / 3.234055478626!r} "
    f"basis 0 0 0 basis 0.5 0.5 0 basis 0.5 {5 / 6!r} 0.5 basis 0 {1 / 3!r} 0.5"
)
NI_AL_H = "NiAlH_jea.eam.alloy Ni Al H"
W = Host("bcc", 3.143390028546, 5.5, "eam/fs", "W_marinica4.eam.fs W")
W_ZHOU = Host("bcc", 3.164849455444, 7.9, "eam/alloy", "W_zhou.eam.alloy W")
FE = Host("bcc", 2.855324860794, 5.3, "eam/fs", "Fe_mm.eam.fs Fe")
CU = Host("fcc", 3.614925065888, 5.51, "eam/alloy", "Cu_mishin1.eam.alloy Cu")
NI = Host("fcc", 3.520000350110, 5.65, "eam/alloy", NI_AL_H, 3)
NI_MEAM = Host("fcc", 3.519999991285, 4.0, "meam", "library.meam Ni4 Ni.meam Ni4")
ZR = Host(HCP, 3.234055478626, 7.6, "eam/fs", "Zr_mm.eam.fs Zr")
SI = Host("diamond", 5.430949778405, 3.78, "sw", "Si.sw Si")
NI_AL = Host("bcc", 2.862989363639, 5.65, "eam/alloy", NI_AL_H, 3, "basis 2 2")

SITE = row(1)
PAIR = ((0, 0, 0), (0.5, 0.5, 0.5))
DUMBBELL = ((1, 0.3, 0, 0), (1, -0.3, 0, 0))
BESIDE_MID_BOND = ((1, 0.22, 0.22, 0.22),)

BRAVAIS = {
    "W_vacancy": Case(W, SITE, (), 3.81634084, diagonal(-1.06593), 3e-6),
    "W_divacancy": Case(W, PAIR, (), 7.11406723, diagonal(-2.26703, shear=0.44128), 1e-5),
    "W_interstitial": Case(W, (), BESIDE_MID_BOND, 10.39686344, diagonal(37.16380, shear=16.58905)),
    "W_microcrack2": Case(W, row(5), (), 17.32598895, diagonal(-19.50881, -6.69693)),
    "W_microcrack3": Case(W, row(7), (), 24.09535853, diagonal(-28.54732, -9.63805)),
    "Wzhou_vacancy": Case(W_ZHOU, SITE, (), 3.57494358, diagonal(-2.32606), 5e-6),
    "Fe_vacancy": Case(FE, SITE, (), 1.71242619, diagonal(-2.98389)),
    "Cu_vacancy": Case(CU, SITE, (), 1.27224550, diagonal(-3.04834)),
    "Cu_dumbbell100": Case(CU, SITE, DUMBBELL, 3.07408922, diagonal(18.48913, 18.94265)),
    "Ni_Al_substitutional": Case(NI, SITE, ((2, 0, 0, 0),), -0.78602443, diagonal(1.31615), 5e-6),
    "Ni_meam_vacancy": Case(NI_MEAM, SITE, (), 1.45344418, diagonal(-1.54449), 5e-6),
}
MULTILATTICES = {
    "Zr_vacancy": Case(ZR, SITE, (), 1.68703779, diagonal(-5.40704, -5.40704, -5.49055)),
    "Si_tetrahedral": Case(SI, (), ((1, 0.5, 0.5, 0.5),), 4.92717057, diagonal(27.16492)),
    "NiAl_Ni_vacancy": Case(NI_AL, SITE, (), 1.29726184, diagonal(-0.11185)),
}
CASES = BRAVAIS | MULTILATTICES
# Saddles, where a symmetric start stays. Their energies are good to 1e-6 eV.
SYMMETRIC = {
    "Cu_octahedral": Case(CU, (), ((1, 0.5, 0.5, 0.5),), 3.249197, diagonal(19.3447)),
    "W_crowdion": Case(W, (), ((1, 0.25, 0.25, 0.25),), 10.414447, diagonal(35.161, shear=14.822)),
}
VACANCY = CASES["W_vacancy"]
CRACK = CASES["W_microcrack2"]
INTERSTITIAL = CASES["W_interstitial"]
W_ENERGY_PER_ATOM = -8.899995814009


def check_tolerance(case, run, tolerance=None):
    """The promise of every converged minimisation."""
    tolerance = tolerance or max(1e-4, 1e-5 * abs(case.energy))
    assert not run.warnings
    assert run.last.error <= tolerance
    assert run.last.modes == 0
    case.check(run.last, tolerance, 1e-2 / min(1, np.abs(case.dipole).max()))
    check_estimate(case, run.last.energy, run.last.error)
    check_dipole_estimate(case, run.last)


def check_dipole_estimate(case, outputs):
    error = np.abs(outputs.dipole - tensor(case.dipole)).max()
    assert 0.5 * (error - DIPOLE_ERROR) <= outputs.dipole_error <= max(10 * error, 1e-3)


def check_estimate(case, energy, estimate):
    error = abs(energy - case.energy)
    assert 0.5 * (error - REFERENCE_ERROR) <= estimate <= max(30 * error, 1e-6)
