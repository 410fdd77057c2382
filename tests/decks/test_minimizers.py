"""Every way of running the sequence gives one answer."""

import re

import numpy as np
import pytest
from cases import CASES, CRACK, VACANCY, W, check_estimate, remove
from running import EXACT, MINIMIZE, ORDER_2, REPORT, SEQUENCE, SOLVE, show

SMALL = CRACK.ball(13)


@pytest.fixture
def expected(lmp):
    return lmp(SMALL, ORDER_2, SOLVE, REPORT).last


@pytest.mark.slow
@pytest.mark.parametrize("style", ["cg", "sd", "fire", "quickmin", "hftn"])
def test_three_plain_minimisations(lmp, expected, style):
    minimize = "minimize 0 1e-4 10000 10000"
    run = lmp(SMALL, f"min_style {style}\ntimestep 0.005", ORDER_2, *[minimize, REPORT] * 3)
    assert [report.updates for report in run.reports] == [0, 1, 2]
    assert run.last.energy == pytest.approx(expected.energy, abs=1e-7)
    assert re.findall(r"order (\d) of 2: .*; (\w+)", run.text) == [
        ("0", "2"),
        ("1", "1"),
        ("2", "done"),
    ]
    assert not run.warnings


@pytest.mark.slow
@pytest.mark.parametrize("command", [SEQUENCE, SOLVE])
def test_two_ranks(lmp, expected, command):
    run = lmp(SMALL, ORDER_2, command, REPORT, ranks=2)
    assert run.last.energy == pytest.approx(expected.energy, abs=1e-7)
    assert run.last.dipole == pytest.approx(expected.dipole, abs=1e-4)
    assert run.text.count("multipole_bc summary") == 1


def test_a_fourth_minimisation_changes_nothing(lmp):
    first, second = lmp(SMALL, ORDER_2, SOLVE, REPORT, MINIMIZE, REPORT).reports
    assert second.updates == 2
    assert second.energy == pytest.approx(first.energy, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("predictor", ["multipole", "lattice"])
def test_order_auto_is_the_same_with_and_without_the_preconditioner(lmp, predictor):
    fix = f"fix bc all multipole_bc order auto predictor {predictor}"
    plain, preconditioned = (lmp(SMALL, fix, line, REPORT).last for line in (SEQUENCE, SOLVE))
    assert plain.energy == pytest.approx(preconditioned.energy, abs=1e-7)
    assert plain.updates >= 2


@pytest.mark.slow
def test_order_auto_says_when_it_does_not_settle(lmp):
    """The first neighbours are moved again before each minimisation, which stops at once."""
    push = "displace_atoms near random 0.02 0.02 0.02 {} units box\nminimize 0 100 100 100"
    near = "region near sphere 0 0 0 1.1\ngroup near region near"
    fix = f"{EXACT} tolerance none"
    run = lmp(VACANCY.ball(6), near, fix, *map(push.format, range(1, 23)), fails=True)
    assert "did not settle" in run.error


def test_solver_goes_downhill_from_a_rough_start(lmp):
    shake = "region core sphere 0 0 0 3\ngroup core region core"
    shake += "\ndisplace_atoms core random 0.35 0.35 0.35 11 units box"
    run = lmp(CRACK.ball(20), shake, EXACT, SOLVE, REPORT)
    CRACK.check(run.last, 1e-6, 3e-4)


def test_solver_follows_an_atom_that_hops_into_a_vacancy(lmp):
    hopper = "create_atoms 1 single 0.4 0.4 0.4"
    run = lmp(CASES["W_divacancy"].ball(15), hopper, EXACT, SOLVE, REPORT)
    VACANCY.check(run.last, 1e-6, 1e-3)
    assert len(run.yaml["defect"]["vacant_sites"]) == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["W_microcrack3", "W_interstitial"])
def test_evaluations_do_not_grow_with_the_radius(lmp, name):
    case = CASES[name]
    run = lmp(case.ball(40), EXACT, SOLVE.replace("1e-6", "1e-8"), REPORT)
    assert run.last.force < 1e-8
    assert run.last.evaluations <= (150 if case.is_interstitial else 60)
    case.check(run.last, 1e-6, 3e-4)


@pytest.mark.parametrize(
    ("limits", "criterion"),
    [
        ("0 1e-8 3 1000", "max iterations"),
        ("0 1e-8 1000 3", "max force evaluations"),
        ("1e-10 0 1000 1000", "energy tolerance"),
        ("0 1e-3 1000 1000", "force tolerance"),
        ("0 0 1000 1000", "linesearch alpha is zero"),
    ],
)
def test_solver_stops_like_minimize(lmp, limits, criterion):
    run = lmp(CRACK.ball(15), EXACT, f"minimize/multipole {limits} precon yes", REPORT)
    assert re.findall("Stopping criterion = (.*)", run.text) == [criterion]
    assert any("ran out of steps" in line for line in run.warnings) == criterion.startswith("max")
    assert run.yaml["complete"] != criterion.startswith("max")
    check_estimate(CRACK, run.last.energy, run.last.error)


def test_solver_goes_on_after_running_out_of_steps(lmp):
    whole = lmp(SMALL, EXACT, SOLVE, REPORT).last
    parts = lmp(SMALL, EXACT, "minimize/multipole 0 1e-8 3 100 precon yes", SOLVE, REPORT).last
    assert parts.energy == pytest.approx(whole.energy, abs=1e-8)


def test_solver_honours_the_timeout(lmp):
    """Fix halt lets the timer expire, here at a known step."""
    halt = "variable step equal step\nfix stop all halt 1 v_step >= 3 error soft"
    run = lmp(SMALL, EXACT, "timer timeout 9:00:00 every 1", halt, SOLVE)
    assert re.findall("Stopping criterion = (.*)", run.text) == ["walltime limit reached"]
    assert "Iterations, force evaluations = 3 " in run.text
    assert "timeout" in run.warnings[-1]
    assert not run.yaml["complete"]


def test_solver_writes_thermo_and_dumps(lmp):
    run = lmp(
        SMALL,
        EXACT,
        "compute site all pe/atom\ndump d all custom 4 steps.dump id c_site f_bc[4]",
        "dump_modify d format float %.12g",
        "thermo 2\nthermo_style custom step f_bc[1] fnorm press",
        "thermo_modify format float %.12g",
        SOLVE,
        REPORT,
        show("step", "step"),
    )
    last = int(run.value("step"))
    table = np.loadtxt(re.search(r"Press *\n(.*)Loop time", run.text, re.S)[1].splitlines())
    assert list(table[:, 0]) == [*range(0, last, 2), last]
    assert np.all(np.diff(table[:, 1]) < 1e-4)
    assert table[-1, 1] == pytest.approx(run.last.energy, abs=1e-9)
    steps = re.findall(r"TIMESTEP\n(\d+)", (run.folder / "steps.dump").read_text())
    assert list(map(int, steps)) == [*range(0, last, 4), last]
    final = float(re.search(r"next-to-last, final = \n.* (\S+)", run.text)[1])
    assert run.dump("steps.dump")[:, 1].sum() == pytest.approx(final, abs=1e-5)


def test_perfect_crystal_gives_zero(lmp):
    run = lmp(W.ball(12), ORDER_2, SEQUENCE, REPORT)
    assert abs(run.last.energy) < 1e-9
    assert np.abs(run.last.dipole).max() < 1e-7
    assert not run.warnings


def test_center_off_the_defect_and_off_the_lattice(lmp):
    fix = f"{EXACT} center 2.1 -1.3 0.4 radius 14"
    run = lmp(W.ball(18), remove(0, 0, 0), fix, SOLVE, REPORT)
    VACANCY.check(run.last, 1e-6, 1e-3)
    assert run.yaml["settings"]["center"] == [2.1, -1.3, 0.4]
