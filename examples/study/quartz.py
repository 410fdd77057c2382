"""An oxygen vacancy in alpha quartz, a host with nine atoms per cell."""

from math import sqrt

import numpy as np

# The structure at room pressure, from Levien, Prewitt and Weidner, Am. Mineral. 65, 920 (1980).
A, C = 4.916, 5.4054  # Å
SILICON = 0.4697
OXYGEN = (0.4135, 0.2669, 0.1191)
TERSOFF = ("pair_style tersoff", "pair_coeff * * SiO.tersoff Si O")


def _images(x: float, y: float, z: float) -> list[tuple[float, float, float]]:
    """Under the screw axis of P3_2 2 1."""
    return [(x, y, z), (-y, x - y, z + 2 / 3), (y - x, -x, z + 1 / 3)]


def perfect_cell(potential: tuple[str, ...] = TERSOFF, cells: int = 3) -> list[str]:
    """A hexagonal box, with `cells` unit cells along each edge. Type 1 is Si, and type 2 is O."""
    x, y, z = OXYGEN
    sites = [*_images(SILICON, 0, 0), *_images(x, y, z), *_images(x - y, -y, -z)]
    basis = " ".join("basis {:.15f} {:.15f} {:.15f}".format(*site) for site in np.mod(sites, 1))
    width = A * sqrt(3) / 2
    return [
        "units metal",
        f"lattice custom 1 a1 {A} 0 0 a2 {-A / 2} {width} 0 a3 0 0 {C} {basis}",
        f"region cell prism -0.1 {cells * A - 0.1} -0.1 {cells * width - 0.1} "
        f"-0.1 {cells * C - 0.1} {-cells * A / 2} 0 0 units box",
        "create_box 2 cell",
        "create_atoms 1 box " + " ".join(f"basis {n} 2" for n in range(4, 10)),
        "mass 1 28.085",
        "mass 2 15.999",
        *potential,
    ]


def vacancy() -> list[str]:
    """It finds its atom in a relaxed cell too."""
    x, y, z = OXYGEN
    place = f"{A * (x - y / 2)} {A * y * sqrt(3) / 2} {C * z}"
    return [f"region site sphere {place} 0.8 units box", "delete_atoms region site"]


def box_relaxation() -> list[str]:
    """To the potential's own lattice."""
    return ["fix relax all box/relax aniso 0", "minimize 0 1e-10 10000 100000", "unfix relax"]
