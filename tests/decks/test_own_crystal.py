"""The plugin's own crystal: its tolerance, its limits and its dump."""

import re

import numpy as np
import pytest
from cases import (
    CASES,
    CRACK,
    VACANCY,
    W_ENERGY_PER_ATOM,
    Host,
    W,
    check_estimate,
    check_tolerance,
    remove,
)
from running import MINIMIZE, ORDER_2, REPORT, SEQUENCE, show

SEVEN = CASES["W_microcrack3"]
DIVACANCY = CASES["W_divacancy"]
FIX = "fix bc all multipole_bc file result.yaml"


def radii(run):
    return [crystal["radius"] for crystal in run.yaml["own_crystals"]]


@pytest.mark.parametrize(("fix", "ranks"), [(FIX, 2), (ORDER_2, 1)], ids=["fastest", "order_2"])
@pytest.mark.parametrize("name", ["W_microcrack3", "Cu_dumbbell100"])
def test_tight_tolerance(lmp, name, fix, ranks):
    case = CASES[name]
    run = lmp(case.cell(2000), f"{fix} tolerance 1e-6", MINIMIZE, REPORT, ranks=ranks)
    check_tolerance(case, run, 1e-6)
    assert run.yaml["settings"]["predictor"] == ("lattice" if fix == FIX else "multipole")


@pytest.mark.parametrize("name", ["W_microcrack3", "Cu_dumbbell100"])
def test_maxatoms_ends_with_a_warning_and_an_honest_estimate(lmp, name):
    case = CASES[name]
    run = lmp(case.cell(2000), f"{ORDER_2} maxatoms 20000 tolerance 1e-9", MINIMIZE, REPORT)
    (warning,) = run.warnings
    assert "misses the tolerance of 1e-09: maxatoms" in warning
    assert 18000 < run.yaml["settings"]["crystal_atoms"] <= 20000
    check_estimate(case, run.last.energy, run.last.error)


def test_both_remedies_for_maxatoms_work(lmp):
    keywords = f"{ORDER_2} tolerance 1e-6 maxatoms 5000"
    (warning,) = lmp(CRACK.cell(1000), keywords, MINIMIZE).warnings
    more, looser = re.search(r"Give (maxatoms \d+), or tolerance (\S+)\.", warning).groups()
    for words, tolerance in ((more, 1e-6), (f"tolerance {looser}", float(looser))):
        run = lmp(CRACK.cell(1000), f"{keywords} {words}", MINIMIZE, REPORT)
        check_tolerance(CRACK, run, tolerance)


@pytest.mark.slow
def test_advice_for_ten_times_less_error_works(lmp):
    first = lmp(SEVEN.cell(2000), ORDER_2, MINIMIZE, REPORT)
    advice = re.search(r"ten times less error: (.*)", first.text)[1]
    second = lmp(SEVEN.cell(2000), f"{ORDER_2} {advice}", MINIMIZE, REPORT)
    check_tolerance(SEVEN, second, 0.1 * first.last.error)


@pytest.mark.slow
def test_radius_alone_is_kept_and_with_a_tolerance_is_the_smallest(lmp):
    fixed = lmp(CRACK.cell(1000), f"{ORDER_2} radius 13", MINIMIZE, REPORT)
    assert radii(fixed) == [13]
    ball = lmp(CRACK.ball(13), f"{ORDER_2} radius 13", SEQUENCE, REPORT)
    assert fixed.last.energy == pytest.approx(ball.last.energy, abs=1e-7)
    grown = lmp(CRACK.cell(1000), f"{ORDER_2} radius 13 tolerance 1e-6", MINIMIZE, REPORT)
    check_tolerance(CRACK, grown, 1e-6)
    wide = lmp(VACANCY.cell(250), f"{ORDER_2} radius 18 tolerance 1e-3", MINIMIZE)
    assert radii(wide) == [18]


def test_order_0_is_a_plain_clamped_ball(lmp):
    keywords = f"{FIX} order 0 radius 12"
    own = lmp(DIVACANCY.cell(250), keywords, MINIMIZE, REPORT).last
    ball = lmp(DIVACANCY.ball(14), keywords, MINIMIZE, REPORT).last
    assert own.energy == pytest.approx(ball.energy, abs=1e-8)
    assert own.energy - DIVACANCY.energy > 1e-4


def test_clamped_ball_that_misses_the_tolerance_keeps_its_atoms(lmp):
    values = show("pe", "pe"), show("sum", f"pe+f_bc-atoms*({W_ENERGY_PER_ATOM})")
    alone = lmp(CRACK.ball(12), f"{ORDER_2} tolerance none", MINIMIZE, *values, REPORT)
    run = lmp(CRACK.ball(12), ORDER_2, MINIMIZE, *values, "run 0", *values, REPORT)
    assert alone.last.energy - CRACK.energy > 1e-3
    check_tolerance(CRACK, run)
    assert run.yaml["solved_on"] == "own crystal"
    assert run.values("pe") == pytest.approx([alone.value("pe")] * 2, abs=1e-9)
    assert run.values("sum") == pytest.approx([run.last.energy] * 2, abs=1e-7)


def test_rough_potential_stops_the_growth_and_is_named(lmp):
    """The forces of EDIP are not quite the slope of its energy."""
    deck = Host("diamond", 5.43050325, 3.13, "edip", "Si.edip Si").cell(4), remove(0, 0, 0)
    run = lmp(*deck, f"{ORDER_2} tolerance 1e-8", MINIMIZE, REPORT)
    assert re.search("a larger radius does not help.* rough", run.warnings[-1])
    assert run.yaml["settings"]["crystal_atoms"] < 1e5


def test_tolerance_below_round_off_is_named(lmp):
    run = lmp(VACANCY.cell(250), f"{FIX} tolerance 1e-14", MINIMIZE, REPORT)
    (warning,) = run.warnings
    assert "round-off" in warning
    VACANCY.check(run.last, 3e-7)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_long_solve_shows_its_progress_and_obeys_the_timeout(lmp, ranks):
    """Without the timeout this crystal takes some hundred steps."""
    case = CASES["W_interstitial"]
    steps = MINIMIZE, f"{ORDER_2} radius 90", "timer timeout 0:00:02", MINIMIZE
    run = lmp(case.cell(1024), *steps, ranks=ranks)
    assert "own crystal: radius 90" in run.text
    assert "timeout" in run.warnings[-1]
    assert "UNFINISHED" in run.text
    assert not run.yaml["complete"]
    assert run.yaml["error"] > 0.5 * abs(run.yaml["formation_energy"] - case.energy)


@pytest.mark.parametrize("ranks", [1, 2])
def test_dump_holds_the_solved_crystal(lmp, ranks):
    case = CASES["W_interstitial"]
    run = lmp(case.cell(432), f"{FIX} radius 12 dump crystal", MINIMIZE, REPORT, ranks=ranks)
    assert (
        "ITEM: ATOMS id type x y z ux uy uz energy clamped" in (run.folder / "crystal").read_text()
    )
    atoms = run.dump("crystal")
    settings = run.yaml["settings"]
    assert list(atoms[:, 0]) == list(range(1, settings["crystal_atoms"] + 1))
    free = atoms[:, 9] == 0
    assert free.sum() == settings["free_atoms"]
    sites = (atoms[:, 2:5] - atoms[:, 5:8] - run.yaml["lattice"]["basis"][0]["position"]) / (
        W.a / 2
    )
    assert sites == pytest.approx(np.round(sites), abs=1e-7)

    read = "read_dump crystal $(step) x y z box no add keep replace no".replace("$(step)", "{}")
    step = (run.folder / "crystal").read_text().split()[2]
    box = "units metal\nboundary f f f\nregion box block -40 40 -40 40 -40 40\ncreate_box 1 box"
    write = "write_dump all custom read id fx fy fz c_site modify format float %.12g"
    site = "compute site all pe/atom\ncompute sum all reduce sum c_site\nthermo_style custom c_sum"
    again = lmp(box, W.potential, read.format(step), site, "run 0", write).dump("read")
    assert np.abs(again[free, 1:4]).max() == pytest.approx(run.last.force, abs=1e-8)
    assert again[free, 4] == pytest.approx(atoms[free, 8], abs=1e-8)


def test_restart_of_a_small_cell_keeps_its_relaxed_host(lmp):
    host = Host(**vars(W) | {"a": 3.14})
    fix = f"{ORDER_2} host relaxed"
    first = lmp(host.cell(4), remove(0, 0, 0), fix, MINIMIZE, REPORT, "write_restart done", ranks=2)
    second = lmp("read_restart done", W.potential, fix, REPORT, MINIMIZE, REPORT)
    assert second.reports[0].energy == first.last.energy
    check_tolerance(VACANCY, second)
