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


def limit_of_cells(lmp, case, sizes):
    """The energy, and the dipole's xx component."""
    cells = [relax_cell(lmp, cell(case.host, cubes), case.defect()) for cubes in sizes]
    return extrapolate(sizes, cells)


@pytest.mark.parametrize(("case", "ranks"), [(LOOP, 1), (TETRAHEDRON, 2)], ids=["loop", "sft"])
def test_reference_from_ten_thousand_atoms(lmp, case, ranks):
    run = lmp(case.cell(10_000), FIX, ROUGHLY, ranks=ranks)
    assert not run.warnings
    check_large(case, run.yaml)


def test_relaxed_loop_from_a_data_file_whose_box_has_relaxed(lmp):
    relax = "fix box all box/relax aniso 0", "minimize 0 1e-1 300 300", "write_data loop.data"
    lmp(cell(FE, 14), LOOP.defect(), *relax)
    run = lmp("units metal\nread_data loop.data", FE.potential, f"{FIX} host relaxed", ROUGHLY)
    assert run.yaml["defect"]["atoms_added"] == {1: 41}
    check_large(LOOP, run.yaml)


def test_tetrahedron_that_has_not_relaxed_at_all(lmp):
    run = lmp(cell(CU, 10), TETRAHEDRON.defect(), FIX, "minimize 0 1e3 1 1")
    check_large(TETRAHEDRON, run.yaml)


def test_loop_in_a_clamped_ball(lmp):
    run = lmp(LOOP.ball(24), f"{FIX} order auto predictor lattice", SOLVE)
    check_large(LOOP, run.yaml)


@SWEEP
def test_void_is_the_limit_of_periodic_cells(lmp):
    energy, dipole = limit_of_cells(lmp, VOID, (14, 18, 22, 28))
    print(energy, dipole)
    assert energy == pytest.approx(VOID.energy, abs=DOUBTS[VOID][0])
    assert dipole == pytest.approx(VOID.dipole[0], abs=DOUBTS[VOID][1])


def test_void_of_a_thousand_vacancies_is_the_same_at_two_radii(lmp):
    deck = cell(FE, 15), void(FE, 1013).defect()
    near, far = (lmp(*deck, FIX + more, ROUGHLY).yaml for more in ("", " radius 50"))
    assert near["defect"]["atoms_added"] == {1: -1013}
    assert abs(near["formation_energy"] - far["formation_energy"]) < near["error"] < 2e-3
    assert np.abs(np.subtract(near["dipole"], far["dipole"])).max() < near["dipole_error"]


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


def test_glissile_loop_meets_the_default_tolerance(lmp):
    run = solve_glissile_loop(lmp)
    assert not run.warnings
    check_large(GLISSILE_LOOP, run.yaml)


@SWEEP
def test_glissile_loop_is_the_limit_of_periodic_cells(lmp, tmp_path):
    """The cells start from the plugin's core, so that they end in the same minimum."""
    atoms = solve_glissile_loop(lmp).dump("loop.dump")
    lattice = W.a * sites(W, 12)
    core = atoms[np.linalg.norm(atoms[:, 2:5] - atoms[:, 5:8], axis=1) < 32, 2:5]
    assert len(core) == 37 + (np.linalg.norm(lattice, axis=1) < 32).sum()
    lines = ["region core sphere 0 0 0 32 units box\ndelete_atoms region core"]
    lines += [f"create_atoms 1 single {x} {y} {z} units box" for x, y, z in core]
    sizes = (32, 40, 48, 60)
    cells = [relax_cell(lmp, cell(W, cubes), "\n".join(lines), 1e-3) for cubes in sizes]
    print(cells, extrapolate(sizes, cells), extrapolate(sizes[1:], cells[1:]))
    energy, dipole = extrapolate(sizes, cells)
    assert energy == pytest.approx(GLISSILE_LOOP.energy, abs=DOUBTS[GLISSILE_LOOP][0])
    assert dipole == pytest.approx(GLISSILE_LOOP.dipole[0], abs=DOUBTS[GLISSILE_LOOP][1])


def test_loop_that_outgrows_a_given_ball_is_reported(lmp):
    run = lmp(glissile_loop(W, 7).ball(9), f"{FIX} radius 9 stability ignore", SOLVE)
    assert any("close to the clamped shell" in warning for warning in run.warnings)


def test_loop_that_outgrows_the_users_ball_is_followed(lmp):
    case = glissile_loop(W, 7)
    fix = f"{FIX} stability escape"
    ball, periodic = lmp(case.ball(9), fix, SOLVE).yaml, lmp(case.cell(3000), fix, ROUGHLY).yaml
    assert ball["solved_on"] == "own crystal" and ball["complete"]
    miss = abs(ball["formation_energy"] - periodic["formation_energy"])
    assert miss < ball["error"] + periodic["error"] < 1e-3
