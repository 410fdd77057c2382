"""Doubtful physics goes on, and says so."""

import re

import pytest
from cases import CRACK, INTERSTITIAL, VACANCY, Host, W, remove
from running import EXACT, MINIMIZE, ORDER_2, REPORT, SEQUENCE, SOLVE, show


@pytest.mark.parametrize("command", [SOLVE, SEQUENCE, f"min_style hftn\n{SEQUENCE}"])
def test_host_under_stress(lmp, command):
    host = Host(**vars(W) | {"a": 3.14})
    run = lmp(host.ball(13), remove(0, 0, 0), ORDER_2, command, REPORT)
    cell = lmp(
        host.cell(12),
        "run 0\nvariable e0 equal $(pe/atoms:%.17g)",
        show("pressure", "press"),
        remove(0, 0, 0),
        MINIMIZE,
        show("energy", "pe-atoms*v_e0"),
    )
    assert run.last.energy == pytest.approx(cell.value("energy"), abs=2e-5)
    (warning,) = run.warnings
    numbers = re.search(r"pressure is (\S+) bar.* about (\S+) eV.* constant of (\S+) ", warning)
    pressure, shift, constant = map(float, numbers.groups())
    assert pressure == pytest.approx(cell.value("pressure"), rel=1e-3)
    assert shift == pytest.approx(run.last.energy - VACANCY.energy, rel=0.3)
    assert constant == pytest.approx(W.a, abs=1e-7)


def test_sheared_host_is_told_the_strain(lmp):
    shear = f"change_box all triclinic xy final {0.14 * W.a} remap units box"
    (warning,) = lmp(W.cell(14), remove(0, 0, 0), shear, EXACT, SOLVE).warnings
    strain = [float(word) for word in warning.split(" = ")[1].split()[:6]]
    assert strain == pytest.approx([0, 0, 0, -0.005, 0, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("style", "limits"),
    [
        ("cg", "3 1000"),
        ("cg", "1000 4"),
        ("fire", "3 1000"),
        ("hftn", "3 1000"),
        ("hftn", "1000 4"),
    ],
)
def test_out_of_steps(lmp, style, limits):
    run = lmp(CRACK.ball(13), f"min_style {style}", ORDER_2, f"minimize 0 1e-8 {limits}")
    (warning,) = run.warnings
    assert "ran out of steps" in warning


def test_stalled_line_search_with_harmless_forces_is_no_cause(lmp):
    run = lmp(VACANCY.ball(20), ORDER_2, "minimize/multipole 0 1e-8 1000 1000")
    assert "linesearch alpha is zero" in run.text
    assert not run.warnings
    assert float(re.search(r"Force remaining += (\S+)", run.text)[1]) < 1e-4


def test_loose_energy_tolerance(lmp):
    command = "minimize/multipole 1e-6 0 1000 1000"
    run = lmp(CRACK.ball(15), f"{ORDER_2} tolerance none", command)
    assert "stopped early" in run.warnings[-1]
    finished = lmp(CRACK.ball(15), ORDER_2, command, REPORT)
    CRACK.check(finished.last, 1e-4)
    assert not finished.warnings


def test_extra_atom_left_by_a_saddle(lmp):
    deck = W.ball(20), "create_atoms 1 single 0.2499 0.2499 0.2499"
    run = lmp(*deck, EXACT, "minimize/multipole 0 1e-3 100 100 precon yes", REPORT)
    assert run.last.energy - INTERSTITIAL.energy > 100 * run.last.error
    (warning,) = run.warnings
    assert "saddle" in warning


def test_defect_close_to_the_shell(lmp):
    run = lmp(CRACK.ball(9), f"{ORDER_2} tolerance none", SOLVE)
    (warning,) = run.warnings
    assert "close to the clamped shell" in warning


@pytest.mark.parametrize("command", [SEQUENCE, SOLVE])
@pytest.mark.parametrize(
    "lines",
    [f"fix hold outer setforce 0 0 0\n{ORDER_2}", ORDER_2.replace("all", "inner")],
    ids=["setforce", "group"],
)
def test_free_atoms_held_still(lmp, lines, command):
    groups = (
        "region inner sphere 0 0 0 2.5\ngroup inner region inner\ngroup outer subtract all inner"
    )
    run = lmp(VACANCY.ball(12), groups, lines, command, REPORT)
    assert any("holds free atoms still" in warning for warning in run.warnings)
    assert 0 < run.last.energy - VACANCY.energy < 2 * run.last.error


def test_fix_that_holds_only_the_shell_is_harmless(lmp):
    hold = "region rim sphere 0 0 0 5 side out\ngroup rim region rim\nfix hold rim setforce 0 0 0"
    run = lmp(VACANCY.ball(12), hold, EXACT, SOLVE, REPORT)
    assert not run.warnings
    VACANCY.check(run.last)
