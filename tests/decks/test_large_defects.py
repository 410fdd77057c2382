"""Loops, voids, bubbles and tetrahedra."""

import numpy as np
import pytest
from cases import CU, FE, NI, W
from clusters import (
    DOUBTS,
    GLISSILE_LOOP,
    LOOP,
    TETRAHEDRON,
    VOID,
    bubble,
    check_large,
    frank_loop,
    glissile_loop,
    sites,
    void,
)
from periodic import extrapolate, relax_cell
from running import SOLVE

SWEEP = pytest.mark.sweep
FIX = "fix bc all multipole_bc file result.yaml"
ROUGHLY = "minimize 0 1e-2 3000 3000"


def cell(host, cubes):
    return host.cell(cubes, low=-(cubes // 2) - 0.1)


def limit_of_cells(lmp, case, sizes, style="cg"):
    """The energy, and the dipole's xx component."""
    defect = f"{case.defect()}\nmin_style {style}"
    cells = [relax_cell(lmp, cell(case.host, cubes), defect) for cubes in sizes]
    return extrapolate(sizes, cells)


@pytest.mark.slow
@pytest.mark.parametrize(("case", "ranks"), [(LOOP, 1), (TETRAHEDRON, 2)], ids=["loop", "sft"])
def test_reference_from_ten_thousand_atoms(lmp, case, ranks):
    run = lmp(case.cell(10_000), FIX, ROUGHLY, ranks=ranks)
    assert not run.warnings
    check_large(case, run.yaml)


@pytest.mark.slow
def test_relaxed_loop_from_a_data_file_whose_box_has_relaxed(lmp):
    relax = "fix box all box/relax aniso 0", "minimize 0 1e-1 300 300", "write_data loop.data"
    lmp(cell(FE, 14), LOOP.defect(), *relax)
    run = lmp("units metal\nread_data loop.data", FE.potential, f"{FIX} host relaxed", ROUGHLY)
    assert run.yaml["defect"]["atoms_added"] == {1: 41}
    check_large(LOOP, run.yaml)


def test_tetrahedron_that_has_not_relaxed_at_all(lmp):
    run = lmp(cell(CU, 10), TETRAHEDRON.defect(), FIX, "minimize 0 1e3 1 1")
    check_large(TETRAHEDRON, run.yaml)


@pytest.mark.slow
def test_loop_in_a_clamped_ball(lmp):
    run = lmp(LOOP.ball(24), f"{FIX} order auto predictor lattice", SOLVE)
    check_large(LOOP, run.yaml)


@SWEEP
def test_void_is_the_limit_of_periodic_cells(lmp):
    energy, dipole = limit_of_cells(lmp, VOID, (14, 18, 22, 28), "hftn")
    assert energy == pytest.approx(VOID.energy, abs=DOUBTS[VOID][0])
    assert dipole == pytest.approx(VOID.dipole[0], abs=DOUBTS[VOID][1])


@pytest.mark.slow
@pytest.mark.parametrize(("host", "count"), [(FE, 1013), (CU, 959)], ids=["Fe", "Cu"])
def test_void_of_a_thousand_vacancies_is_the_same_at_two_radii(lmp, host, count):
    deck = cell(host, 14), void(host, count).defect()
    near, far = (lmp(*deck, FIX + more, ROUGHLY).yaml for more in ("", " radius 50"))
    assert near["defect"]["atoms_added"] == {1: -count}
    assert abs(near["formation_energy"] - far["formation_energy"]) < near["error"] < 2e-3
    miss = np.abs(np.subtract(near["dipole"], far["dipole"])).max()
    assert 0.7 * miss < near["dipole_error"] < 3 * miss


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "sizes", "slack"),
    [
        (bubble(NI, 19, 3), (8, 10, 13, 16), 2e-5),
        pytest.param(frank_loop(CU, 37), (16, 20, 24, 30), 2e-4, marks=SWEEP),
    ],
    ids=["bubble", "frank_loop"],
)
def test_agrees_with_periodic_cells(lmp, case, sizes, slack):
    run = lmp(cell(case.host, 10), case.defect(), f"{FIX} stability ignore", ROUGHLY)
    energy, dipole = limit_of_cells(lmp, case, sizes)
    assert run.yaml["formation_energy"] == pytest.approx(energy, abs=slack)
    assert run.yaml["dipole"][0][0] == pytest.approx(dipole, rel=1e-3)


def solve_glissile_loop(lmp):
    """Built with all its symmetry, it is a saddle."""
    fix = f"{FIX} stability escape dump loop.dump"
    return lmp(GLISSILE_LOOP.cell(10_000), fix, ROUGHLY)


@pytest.mark.slow
def test_glissile_loop_meets_the_default_tolerance(lmp):
    run = solve_glissile_loop(lmp)
    assert not run.warnings
    check_large(GLISSILE_LOOP, run.yaml)


@SWEEP
def test_glissile_loop_is_the_limit_of_periodic_cells(lmp):
    """The cells start from the plugin's core, so that they end in the same minimum."""
    run = solve_glissile_loop(lmp)
    atoms = run.dump("loop.dump")
    lattice = W.a * sites(W, 12)
    core = atoms[np.linalg.norm(atoms[:, 2:5] - atoms[:, 5:8], axis=1) < 32, 2:5]
    assert len(core) == 37 + (np.linalg.norm(lattice, axis=1) < 32).sum()
    lines = ["region core sphere 0 0 0 32 units box\ndelete_atoms region core"]
    lines += [f"create_atoms 1 single {x} {y} {z} units box" for x, y, z in core]
    sizes = (32, 40, 48, 60)
    cells = [relax_cell(lmp, cell(W, cubes), "\n".join(lines), 1e-3) for cubes in sizes]
    energy, dipole = extrapolate(sizes, cells)
    assert energy == pytest.approx(GLISSILE_LOOP.energy, abs=DOUBTS[GLISSILE_LOOP][0])
    assert dipole == pytest.approx(run.yaml["dipole"][0][0], abs=run.yaml["dipole_error"])


def test_loop_that_outgrows_a_given_ball_is_reported(lmp):
    run = lmp(glissile_loop(W, 7).ball(9), f"{FIX} radius 9 stability ignore", SOLVE)
    assert any("close to the clamped shell" in warning for warning in run.warnings)


@pytest.mark.slow
def test_loop_that_outgrows_the_users_ball_is_followed(lmp):
    case = glissile_loop(W, 7)
    fix = f"{FIX} stability escape"
    ball, periodic = lmp(case.ball(9), fix, SOLVE).yaml, lmp(case.cell(3000), fix, ROUGHLY).yaml
    assert ball["solved_on"] == "own crystal" and ball["complete"]
    miss = abs(ball["formation_energy"] - periodic["formation_energy"])
    assert miss < ball["error"] + periodic["error"] < 1e-3


@pytest.mark.slow
def test_relaxed_loop_that_fills_its_cell_is_recognised(lmp):
    """A fit to all its atoms has one plane too many."""
    axes = "orient x 1 1 -2 orient y -1 1 0 orient z 1 1 1"
    bond = FE.a * 3**0.5 / 2
    halves = 3.5 * FE.a * 6**0.5, 6 * FE.a * 2**0.5, 10 * bond
    box = " ".join(f"{0.1 - half!r} {0.1 + half!r}" for half in halves)
    build = f"""
        units metal
        {FE.lattice_line(axes)}
        region box block {box} units box
        create_box 1 box
        create_atoms 1 box
        {FE.potential}
        region disc cylinder z 0 0 13.7 -1.2 1.2 units box
        group disc region disc
        displace_atoms disc move 0 0 {-bond / 3} units box
        {FE.lattice_line(f"{axes} origin 0 0 {1 / 6}")}
        region partners cylinder z 0 0 13.7 {bond / 3 - 1.2} {bond / 3 + 1.2} units box
        create_atoms 1 region partners"""
    fix = f"{FIX} tolerance 0.1 stability ignore"
    known = lmp(build, fix, "minimize 0 0.1 300 300", "write_data loop.data").yaml
    found = lmp("units metal\nread_data loop.data", FE.potential, fix, "minimize 0 1 1 1").yaml
    assert found["defect"]["atoms_added"] == known["defect"]["atoms_added"]
    assert found["defect"]["atoms_added"][1] > 120
    assert found["formation_energy"] == pytest.approx(known["formation_energy"], abs=known["error"])
