"""Other fixes see the real forces, and what they add is honoured or said to be left out."""

import numpy as np
import pytest
from cases import CASES
from periodic import extrapolate, relax_cell
from running import EXACT, ORDER_2, REPORT, SEQUENCE, SOLVE, show

COPPER = CASES["Cu_vacancy"]
BALL = COPPER.ball(10)
RANKS = pytest.mark.parametrize("ranks", [1, 2])
COMMANDS = pytest.mark.parametrize("command", [SEQUENCE, SOLVE], ids=["cg", "precon"])
NEIGHBOURS = "region near sphere 0 0 0 0.8\ngroup near region near"
SPRINGS = f"{NEIGHBOURS}\nfix springs near spring/self 5\nfix_modify springs energy yes"


def halt(condition, error="continue"):
    return f"variable force equal fmax\nfix stop all halt 1 v_force {condition} error {error}"


@pytest.mark.slow
@RANKS
def test_halt_ends_a_minimisation_whichever_fix_comes_first(lmp, ranks):
    fixes = halt("< 1e-4"), ORDER_2
    end = "minimize 0 0 300 3000", show("step", "step"), REPORT
    first, second = (lmp(BALL, *lines, *end, ranks=ranks) for lines in (fixes, fixes[::-1]))
    assert 5 < first.value("step") == second.value("step") < 30
    for run in first, second:
        assert not run.warnings
        assert run.yaml["complete"]
        COPPER.check(run.last)


def test_halt_that_leaves_force_is_not_convergence(lmp):
    run = lmp(BALL, halt("< 0.05"), f"{EXACT} radius 10", "minimize 0 0 300 3000")
    assert "stopped by a timeout or fix halt" in run.warnings[0]
    assert not run.yaml["complete"]


@RANKS
def test_solver_shows_no_force_that_no_atom_feels(lmp, ranks):
    run = lmp(BALL, halt("> 5"), EXACT, SOLVE, REPORT, ranks=ranks)
    assert "Fix halt condition" not in run.text
    assert not run.warnings
    COPPER.check(run.last, 1e-6)


@COMMANDS
def test_clamped_atoms_feel_nothing_before_or_after_another_fix(lmp, command):
    """Each addforce reports the sum of the forces that it met."""
    rim = "region rim sphere 0 0 0 14 side out units box\nregion half block 0 INF INF INF INF INF"
    rim += "\nregion cap intersect 2 rim half\ngroup cap region cap"
    push = "fix {} cap addforce 1 0 0".format
    total = "compute total cap reduce sum fx\nthermo_style custom step c_total"
    seen = [show("force", name) for name in ("f_a[1]", "f_b[1]", "f_c[1]", "c_total")]
    run = lmp(BALL, rim, push("a"), EXACT, push("b"), push("c"), total, command, REPORT, *seen)
    assert run.values("force") == [0, 0, 0, 0]
    assert not run.warnings
    COPPER.check(run.last, 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("command", "ranks"), [(SEQUENCE, 2), (SOLVE, 1), (SOLVE, 2)])
def test_restraint_that_starts_at_zero_is_honoured(lmp, command, ranks):
    cells = [COPPER.host.cell_of_about(4 * cubes**3) for cubes in (6, 9)]
    energies = [relax_cell(lmp, cell, f"{COPPER.defect()}\n{SPRINGS}")[0] for cell in cells]
    limit = extrapolate((6, 9), energies)
    assert limit - COPPER.energy > 5e-3
    run = lmp(COPPER.ball(12), SPRINGS, EXACT, command, REPORT, ranks=ranks)
    assert run.last.energy == pytest.approx(limit, abs=1e-5)
    assert run.last.error < 1e-5
    assert "result is that of the defect under them" in run.warnings[-1]
    assert run.yaml["complete"]


@pytest.mark.slow
def test_error_bar_covers_a_net_force(lmp):
    """Its field falls as 1/r, and so does the energy that a finite ball lacks."""
    pull = f"{NEIGHBOURS}\nfix pull near addforce 0.01 0 0\nfix_modify pull energy yes"
    fix = "fix bc all multipole_bc order 0"
    small, large = (lmp(COPPER.ball(r), pull, fix, SEQUENCE, REPORT).last for r in (10, 20))
    assert abs(small.energy - large.energy) < small.error


def test_restraint_is_left_out_of_the_own_crystal(lmp):
    run = lmp(COPPER.cell(256), SPRINGS, EXACT, SOLVE, REPORT)
    COPPER.check(run.last, 1e-6)
    assert "left out of the result" in run.warnings[0]


@pytest.mark.slow
def test_atom_held_far_from_the_core_is_never_moved(lmp):
    far = "region far sphere 3 0 0 0.1\ngroup far region far\nfix hold far setforce 0 0 0"
    place = [show("place", f"xcm(far,{axis})") for axis in "xyz"]
    run = lmp(COPPER.ball(14), far, *place, EXACT, SOLVE, *place)
    before, after = np.reshape(run.values("place"), (2, 3))
    assert after == pytest.approx(before, abs=1e-12)
