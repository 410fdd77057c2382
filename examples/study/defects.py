"""The materials and defects under study, and the LAMMPS lines that build them."""

import math
from dataclasses import dataclass
from itertools import product

Point = tuple[float, float, float]

# Both sides of every comparison use this neighbour skin. Relaxations move atoms very little, so
# the default of 2 Å would only lengthen the lists.
SKIN = 0.5


@dataclass(frozen=True)
class Material:
    """A cubic crystal of one element, with one atom in its primitive cell."""

    name: str
    lattice: str
    rough_lattice_constant: float
    mass: float
    cutoff: float
    pair_style: str
    pair_coeff: str

    @property
    def atoms_per_cube(self) -> int:
        return {"bcc": 2, "fcc": 4}[self.lattice]

    def potential_lines(self) -> list[str]:
        return [
            f"pair_style {self.pair_style}",
            f"pair_coeff * * {self.pair_coeff}",
            f"mass 1 {self.mass}",
            f"neighbor {SKIN} bin",
            "neigh_modify every 1 delay 0 check yes",
        ]


@dataclass(frozen=True)
class Defect:
    """Sites to empty and atoms to add, in lattice constants from the site at the origin."""

    name: str
    title: str
    material: Material
    removed: tuple[Point, ...] = ()
    added: tuple[Point, ...] = ()

    @property
    def extent(self) -> float:
        """Distance of the farthest change from the origin, in lattice constants."""
        return max(math.hypot(*point) for point in self.removed + self.added)

    def lines(self) -> list[str]:
        lines = []
        for index, (x, y, z) in enumerate(self.removed):
            lines.append(f"region hole{index} sphere {x} {y} {z} 0.1")
            lines.append(f"delete_atoms region hole{index}")
        return lines + [f"create_atoms 1 single {x} {y} {z}" for x, y, z in self.added]


@dataclass(frozen=True)
class Hop:
    """Each move is where an atom is before the defect relaxes, and roughly where it ends."""

    name: str
    defect: Defect
    moves: tuple[tuple[Point, Point], ...]

    def lines(self) -> list[str]:
        """Builds the defect, and puts the ID of each atom that moves into the variable moverN."""
        lines = self.defect.lines()
        for number, ((x, y, z), _) in enumerate(self.moves):
            name = f"mover{number}"
            lines += [f"region {name} sphere {x} {y} {z} 0.1", f"group {name} region {name}"]
            lines.append(f"variable {name}_id atom id*gmask({name})")
            lines.append(f"compute {name} all reduce sum v_{name}_id")
        columns = " ".join(f"c_mover{number}" for number in range(len(self.moves)))
        lines += [f"thermo_style custom step pe {columns}", "run 0 post no"]
        return lines + [f"variable mover{n} equal $(c_mover{n})" for n in range(len(self.moves))]

    def targets(self, lattice_constant: float) -> list[list[float]]:
        return [[lattice_constant * x for x in target] for _, target in self.moves]


TUNGSTEN = Material("W", "bcc", 3.14, 183.84, 5.5, "eam/fs", "W_marinica4.eam.fs W")
ZHOU_TUNGSTEN = Material("W-Zhou", "bcc", 3.165, 183.84, 7.9, "eam/alloy", "W_zhou.eam.alloy W")
NICKEL = Material("Ni", "fcc", 3.52, 58.69, 4.0, "meam", "library.meam Ni4 Ni.meam Ni4")
COPPER = Material("Cu", "fcc", 3.615, 63.55, 5.51, "eam/alloy", "Cu_mishin1.eam.alloy Cu")
IRON = Material("Fe", "bcc", 2.855, 55.85, 5.3, "eam/fs", "Fe_mm.eam.fs Fe")
SNAP_COPPER = Material(
    "CuSNAP",
    "fcc",
    3.634,
    63.55,
    4.1,
    "snap",
    "Cu_Zuo_JPCA2020.snapcoeff Cu_Zuo_JPCA2020.snapparam Cu",
)

# Halfway along a bond, at 0.25, the extra atom is on a saddle between two mirror-image minima.
# Starting 0.2 Å from it sends every run to the same one.
_OFF_SADDLE = 0.213


def _row(count: int) -> tuple[Point, ...]:
    return tuple((float(x - count // 2), 0.0, 0.0) for x in range(count))


def _square_loop() -> tuple[tuple[Point, ...], tuple[Point, ...]]:
    """41 dumbbells along [001], on two neighbouring planes."""
    sites: list[Point] = [(x, y, 0.0) for x, y in product(range(-2, 3), repeat=2)]
    sites += [(x + 0.5, y + 0.5, 0.5) for x, y in product(range(-2, 2), repeat=2)]
    return tuple(sites), tuple((x, y, z + dz) for x, y, z in sites for dz in (-0.35, 0.35))


def _pile(edge: int, corner: float) -> tuple[Point, ...]:
    """A tetrahedron of fcc sites."""
    steps = [step for step in product(range(edge), repeat=3) if sum(step) < edge]
    return tuple(
        (corner + (j + k) / 2, corner + (k + i) / 2, corner + (i + j) / 2) for i, j, k in steps
    )


PAPER_DEFECTS = (
    Defect("vacancy", "Vacancy", TUNGSTEN, removed=_row(1)),
    Defect("divacancy", "Divacancy", TUNGSTEN, removed=((0, 0, 0), (0.5, 0.5, 0.5))),
    Defect("interstitial", "Interstitial", TUNGSTEN, added=((_OFF_SADDLE,) * 3,)),
    Defect("microcrack2", "Five vacancies", TUNGSTEN, removed=_row(5)),
    Defect("microcrack3", "Seven vacancies", TUNGSTEN, removed=_row(7)),
)
MEAM_DEFECT = Defect(
    "meam_dumbbell", "Ni dumbbell, MEAM", NICKEL, _row(1), ((0.3, 0, 0), (-0.3, 0, 0))
)
# A <100> dumbbell moves to a neighbouring site, and turns by a right angle.
DUMBBELL_HOP = Hop(
    "dumbbell_hop",
    Defect("cu_dumbbell", "Cu dumbbell", COPPER, MEAM_DEFECT.removed, MEAM_DEFECT.added),
    (((0.3, 0, 0), (0.5, 0.2, 0)), ((-0.3, 0, 0), (0, 0, 0)), ((0.5, 0.5, 0), (0.5, 0.8, 0))),
)
LARGE_DEFECTS = (
    Defect("loop", "Fe loop of 41", IRON, *_square_loop()),
    Defect("tetrahedron", "Cu tetrahedron of 36", COPPER, _pile(8, -2), _pile(7, -1.75)),
)
SNAP_DEFECT = Defect(
    "snap_dumbbell", "Cu dumbbell, SNAP", SNAP_COPPER, MEAM_DEFECT.removed, MEAM_DEFECT.added
)
DEFECTS = {
    defect.name: defect for defect in (*PAPER_DEFECTS, MEAM_DEFECT, *LARGE_DEFECTS, SNAP_DEFECT)
}
