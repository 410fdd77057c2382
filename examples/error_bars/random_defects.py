"""Random point defects of low symmetry, in hosts of the usual structures."""

from dataclasses import dataclass

import numpy as np
from ase import Atoms
from ase.build import bulk
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.float64]

CELL_ATOMS = 800  # The periodic cell has about this many atoms.
POINTS = (2, 4)  # A defect has this many vacancies, substitutions and interstitials.
SPREAD = 1.6  # Its points lie within this many bond lengths of one site.
GAP = 0.6  # An interstitial starts at least this many bond lengths from any atom.
RATTLE = 0.04  # The defect's neighbours are rattled by this many bond lengths.


@dataclass(frozen=True)
class Crystal:
    """A host and its potential. `elements` are the atom types, of which any may be a solute."""

    structure: str
    formula: str
    a: float
    style: str
    file: str
    elements: tuple[str, ...]
    c: float | None = None

    @property
    def name(self) -> str:
        return f"{self.formula}-{self.file}"

    def unit_cell(self) -> Atoms:
        if self.structure == "L12":
            cell = bulk(self.elements[0], "fcc", self.a, cubic=True)
            cell.symbols[0] = self.elements[1]
            return cell
        ase_name = {"B2": "cesiumchloride"}.get(self.structure, self.structure)
        is_cubic = self.c is None
        return bulk(
            self.formula, ase_name, self.a, c=self.c, cubic=is_cubic, orthorhombic=not is_cubic
        )

    def potential_lines(self) -> list[str]:
        coefficients = f"{self.file} {' '.join(self.elements)}"
        if self.style == "eam":
            coefficients = self.file
        elif self.style == "meam":
            coefficients = f"library.meam {' '.join(self.elements)} {coefficients}"
        return ["mass * 50", f"pair_style {self.style}", f"pair_coeff * * {coefficients}"]


# The tables whose names end in _mm have few digits, and are noisy.
CRYSTALS = (
    Crystal("fcc", "Cu", 3.6149, "eam/alloy", "Cu_mishin1.eam.alloy", ("Cu",)),
    Crystal("bcc", "Fe", 2.8553, "eam/fs", "FeP_mm.eam.fs", ("Fe", "P")),
    Crystal("diamond", "Si", 5.4309, "sw", "Si.sw", ("Si",)),
    Crystal("zincblende", "SiC", 4.3593, "tersoff", "SiC_Erhart-Albe.tersoff", ("Si", "C")),
    Crystal("hcp", "Zr", 3.2341, "eam/fs", "Zr_mm.eam.fs", ("Zr",), 5.1676),
    Crystal("B2", "NiAl", 2.8630, "eam/fs", "NiAlH_jea.eam.fs", ("Ni", "Al")),
    Crystal("wurtzite", "GaN", 3.1809, "tersoff", "GaN.tersoff", ("Ga", "N"), 5.1944),
    Crystal("bcc", "W", 3.1434, "eam/fs", "W_marinica4.eam.fs", ("W",)),
    Crystal("fcc", "Al", 4.0453, "eam/fs", "Al_mm.eam.fs", ("Al",)),
    Crystal("bcc", "V", 3.0299, "eam/fs", "VFe_mm.eam.fs", ("V", "Fe")),
    Crystal("fcc", "Au", 4.0800, "eam", "Au_u3.eam", ("Au",)),
    Crystal("L12", "Ni3Al", 3.5700, "eam/alloy", "NiAlH_jea.eam.alloy", ("Ni", "Al")),
    Crystal("hcp", "Mg", 3.1842, "eam/fs", "Mg_mm.eam.fs", ("Mg",), 5.1844),
    Crystal("diamond", "Si", 5.4312, "tersoff", "Si.tersoff", ("Si",)),
    Crystal("bcc", "Fe", 2.8553, "eam/fs", "Fe_mm.eam.fs", ("Fe",)),
    Crystal("fcc", "Cu", 3.6200, "meam", "Cu.meam", ("Cu",)),
    Crystal("zincblende", "CdTe", 6.5064, "sw", "CdTe.sw", ("Cd", "Te")),
)


@dataclass(frozen=True)
class RandomDefect:
    crystal: Crystal
    atoms: Atoms
    points: str
    """A letter for each point: v is a vacancy, s a substitution, and i an interstitial."""

    def deck_lines(self) -> list[str]:
        edges = " ".join(f"0 {edge:.10f}" for edge in self.atoms.cell.lengths())
        lines = ["units metal", f"region cell block {edges}"]
        lines.append(f"create_box {len(self.crystal.elements)} cell")
        for symbol, (x, y, z) in zip(self.atoms.symbols, self.atoms.positions):
            kind = 1 + self.crystal.elements.index(symbol)
            lines.append(f"create_atoms {kind} single {x:.10f} {y:.10f} {z:.10f} remap yes")
        return lines + self.crystal.potential_lines()


def random_defect(seed: int, number: int) -> RandomDefect:
    """The hosts take turns. A defect does not depend on how many others there are."""
    random = np.random.default_rng([seed, number])
    crystal = CRYSTALS[number % len(CRYSTALS)]
    unit = crystal.unit_cell()
    edge = (CELL_ATOMS * unit.cell.volume / len(unit)) ** (1 / 3)
    atoms = unit * tuple(round(edge / length) for length in unit.cell.lengths())
    centre = atoms.positions[np.argsort(_distances(atoms, atoms.cell.lengths() / 2))[0]].copy()
    bond = float(np.sort(_distances(atoms, centre))[1])
    # Vacancies and interstitials do not come together, since most would recombine.
    letters = [random.choice(["v", "v", "i"])] + ["s"] * (len(crystal.elements) > 1)
    points = sorted(random.choice(letters, random.integers(*POINTS, endpoint=True)), reverse=True)

    near = np.flatnonzero(_distances(atoms, centre) < SPREAD * bond)
    sites = random.choice(near, len(points), replace=False)
    for site, letter in zip(sites, points):
        if letter == "s":
            atoms.symbols[site] = random.choice(
                [e for e in crystal.elements if e != atoms[site].symbol]
            )
        elif letter == "i":
            position = _gap_near(atoms, atoms.positions[site], bond, random)
            atoms += Atoms([random.choice(crystal.elements)], [position])
    del atoms[[site for site, letter in zip(sites, points) if letter == "v"]]
    rattled = _distances(atoms, centre) < (SPREAD + 1) * bond
    atoms.positions[rattled] += random.normal(0, RATTLE * bond / 3**0.5, (rattled.sum(), 3))
    return RandomDefect(crystal, atoms, "".join(points))


def _distances(atoms: Atoms, point: Array) -> Array:
    return np.asarray(np.linalg.norm(atoms.positions - point, axis=1))


def _gap_near(atoms: Atoms, site: Array, bond: float, random: Generator) -> Array:
    while True:
        position = site + random.uniform(-bond, bond, 3)
        if _distances(atoms, position).min() > GAP * bond:
            return position
