"""Perfect crystals for the tests of the geometry."""

from ase import Atoms
from ase.build import bulk

IDEAL_HCP = bulk("Mg", "hcp", a=3, c=3 * (8 / 3) ** 0.5)
GAN = bulk("GaN", "wurtzite", a=3.19, c=5.19, u=0.377)
SIC = bulk("SiC", "zincblende", a=4.36)
NI3AL = Atoms(
    "AlNi3",
    scaled_positions=[(0, 0, 0), (0, 0.5, 0.5), (0.5, 0, 0.5), (0.5, 0.5, 0)],
    cell=[3.57] * 3,
    pbc=True,
)


def turned(atoms):
    """Return a copy with odd axes and an odd origin."""
    copy = atoms.copy()
    copy.rotate(37, (1, 2, 3), rotate_cell=True)
    copy.translate((0.3, -1.1, 0.7))
    return copy
