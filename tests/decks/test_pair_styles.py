"""Families of pair styles, each against periodic cells at the same lattice."""

import re

import pytest
from cases import CRACK, Host, W, remove
from periodic import extrapolate, relax_cell
from running import EXACT, ORDER_2, REPORT, SOLVE

from potentials import POTENTIALS

SNAP_TA = """
    pair_style hybrid/overlay zbl 4.0 4.8 snap
    pair_coeff 1 1 zbl 73 73
    pair_coeff * * snap Ta06A.snapcoeff Ta06A.snapparam Ta"""
OVERLAY = """
    pair_style hybrid/overlay eam/fs morse 4.0
    pair_coeff * * eam/fs W_marinica4.eam.fs W
    pair_coeff * * morse 0.05 1.5 2.8"""
STYLES = {  # lattice, its constant, cut-off and lines
    "eam": ("fcc", 3.615, 4.95, "pair_style eam\npair_coeff 1 1 Cu_u3.eam"),
    "adp": ("fcc", 3.52, 5.2, "pair_style adp\npair_coeff * * Ni.adp Ni"),
    "morse": ("fcc", 3.66, 4.85, "pair_style morse 4.85\npair_coeff * * 0.3429 1.3588 2.7"),
    "overlay": ("bcc", 3.14, 5.5, OVERLAY),
    "snap": ("bcc", 3.316, 4.8, SNAP_TA),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", STYLES)
def test_vacancy_is_the_limit_of_periodic_cells(lmp, name):
    lattice, a, cutoff, lines = STYLES[name]
    host = Host(lattice, a, cutoff, "zero 1", "")
    ours = lmp(
        host.ball(11 if name == "snap" else 14), lines, remove(0, 0, 0), EXACT, SOLVE, REPORT
    )
    sizes = {"snap": (5, 6, 7), "overlay": (11, 14)}.get(name, (7, 9, 12))
    cells = [f"{host.cell(cubes)}\n{lines}" for cubes in sizes]
    energies = [relax_cell(lmp, cell, remove(0, 0, 0), 1e-4)[0] for cell in cells]
    limit = extrapolate(sizes, energies)
    # The extrapolation is good to a fraction of what it adds to the largest cell.
    assert abs(ours.last.energy - limit) < 0.1 * abs(energies[-1] - limit) + ours.last.error
    assert ours.last.error < 0.5 * abs(energies[-1] - limit)


def test_lennard_jones_units(lmp):
    host = Host("fcc", 1.0, 2.1, "lj/cut 2.1", "1 1")
    cell = host.cell(12).replace("metal", "lj")
    ours = lmp(cell, remove(0, 0, 0), EXACT, SOLVE, REPORT)
    plain, _ = relax_cell(lmp, cell, remove(0, 0, 0))
    assert 0 < plain - ours.last.energy < 3e-4


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments", [("-sf", "opt"), ("-sf", "omp", "-pk", "omp", "2")], ids=["opt", "omp"]
)
@pytest.mark.parametrize("command", [SOLVE, SOLVE.replace("yes", "no")], ids=["precon", "cg"])
def test_accelerated_variants(lmp, arguments, command):
    run = lmp(CRACK.ball(20), ORDER_2, command, REPORT, arguments=arguments)
    assert f"{W.style}/{arguments[1]}" in run.text
    CRACK.check(run.last)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.sweep)])
def test_mliap_in_slices_equals_snap_and_needs_little_memory(lmp, ranks):
    """With whole lists it takes gigabytes."""
    snap, mliap = (
        lmp(
            next(one for one in POTENTIALS if one.name == name).cell(54),
            remove(0, 0, 0, "box"),
            "fix bc all multipole_bc radius 6 order auto predictor lattice",
            "minimize 0 1e-4 100 100",
            REPORT,
            "run 0",
            ranks=ranks,
        )
        for name in ("Ta06A.snap", "Ta06A.mliap")
    )
    assert mliap.last.energy == pytest.approx(snap.last.energy, abs=1e-7)
    assert mliap.last.dipole == pytest.approx(snap.last.dipole, abs=1e-5)
    assert max(map(float, re.findall(r"(\S+) Mbytes", mliap.text))) < 150
