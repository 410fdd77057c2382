"""The processor time of a search for the lowest state, against the plain solve of the same deck."""

import resource
import sys
import warnings
from pathlib import Path
from typing import Literal

sys.path.append(str(Path(__file__).resolve().parents[1]))

from ase import Atoms
from ase.build import bulk
from study.output import Row, print_table

import multipole_bc

PLAIN_REPEATS = 3


def _without(crystal: Atoms, repeats: tuple[int, int, int], index: int) -> Atoms:
    whole = crystal * repeats
    atoms: Atoms = whole[[n for n in range(len(whole)) if n != index]]
    return atoms


def _starts() -> dict[str, tuple[Atoms, str, str]]:
    """Each has about 400 atoms, at the potential's own lattice."""
    silicon = bulk("Si", a=5.430949778405, cubic=True)
    nitride = bulk("GaN", "wurtzite", 3.180924599732, c=5.194428119739, u=0.375, orthorhombic=True)
    carbide = bulk("SiC", "zincblende", 4.359327984187, cubic=True)
    copper = bulk("Cu", a=3.614925065888, cubic=True)
    tungsten = bulk("W", a=3.143390028546, cubic=True)
    octahedral = copper * (5, 5, 4) + Atoms("Cu", [copper.cell[0] / 2])
    crowdion = tungsten * 6 + Atoms("W", [tungsten.positions[1] / 2])
    mishin = "eam/alloy", "* * Cu_mishin1.eam.alloy Cu"
    return {
        "Si vacancy": (_without(silicon, (4, 4, 3), 0), "sw", "* * Si.sw Si"),
        "GaN, N vacancy": (_without(nitride, (5, 3, 3), 1), "tersoff", "* * GaN.tersoff Ga N"),
        "SiC, Si vacancy": (
            _without(carbide, (4, 4, 3), 0),
            "tersoff",
            "* * SiC_Erhart-Albe.tersoff Si C",
        ),
        "Cu vacancy": (_without(copper, (5, 5, 4), 0), *mishin),
        "Cu octahedral interstitial": (octahedral, *mishin),
        "W crowdion": (crowdion, "eam/fs", "* * W_marinica4.eam.fs W"),
    }


def _timed(
    start: tuple[Atoms, str, str], stability: Literal["check", "search"]
) -> tuple[float, multipole_bc.Defect]:
    """Only the time of LAMMPS counts, and not that of Python."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", multipole_bc.MultipoleWarning)  # Some starts are saddles.
        defect = multipole_bc.solve(*start, stability=stability)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, defect


def time_searches() -> list[Row]:
    rows: list[Row] = []
    for name, start in _starts().items():
        print(f"Timing the search for the {name}", flush=True)
        plain = min(_timed(start, "check")[0] for _ in range(PLAIN_REPEATS))
        seconds, defect = _timed(start, "search")
        rows.append(
            {"start": name, "lowest eV": defect.formation_energy, "states": len(defect.states)}
            | {"plain s": plain, "search s": seconds, "ratio": seconds / plain}
        )
    return rows


if __name__ == "__main__":
    print_table(time_searches())
