"""Whatever a pair style reads or calls back is supplied to it, or refused by name."""

import pytest
from cases import CASES, CU, Host, remove
from running import EXACT, MINIMIZE, ORDER_2, REPORT, SEQUENCE, SOLVE, show

COPPER = CASES["Cu_vacancy"]
RANKS = pytest.mark.parametrize("ranks", [1, 2])
CUSTOM = "fix custom all property/atom d_weight ghost yes\nvariable weight atom d_weight"


def scaled(weight):
    style = f"pair_style hybrid/scaled {weight} eam/alloy"
    return f"{style}\npair_coeff * * eam/alloy {CU.coefficients}"


def spheres(*lines):
    cell = Host("fcc", 1.07, 2.0, "lj/cut 2", "1 1").cell_of_about(256)
    cell = cell.replace("metal", "lj\natom_style sphere").replace("mass * 100", "")
    return "\n".join([cell, remove(0, 0, 0), *lines])


@RANKS
@pytest.mark.parametrize(
    ("atoms", "command"),
    [(COPPER.ball(10), "run 0"), (COPPER.cell(256), MINIMIZE)],
    ids=["clamped", "cell"],
)
def test_tally_compute_sees_only_the_users_atoms(lmp, atoms, command, ranks):
    tally = "group some id 1:100\ncompute t some pe/tally all\nthermo_style custom step pe c_t"
    plain = lmp(atoms, tally, command, show("tally", "c_t"), ranks=ranks)
    run = lmp(atoms, tally, EXACT, command, show("tally", "c_t"), SOLVE, REPORT, ranks=ranks)
    assert run.value("tally") == pytest.approx(plain.value("tally"), abs=1e-9)
    assert plain.value("tally") != 0
    COPPER.check(run.last, 1e-6)


@RANKS
def test_radius_is_that_of_the_type(lmp, ranks):
    style = "set group all diameter 1.02\npair_style lj/cut/sphere 2\npair_coeff * * 1"
    sized, plain = (
        lmp(spheres(lines), EXACT, SOLVE, REPORT, ranks=ranks).last
        for lines in (style, "pair_style lj/cut 2.04\npair_coeff * * 1 1.02")
    )
    assert sized.energy == pytest.approx(plain.energy, abs=1e-8)
    assert sized.dipole == pytest.approx(plain.dipole, abs=1e-6)


def test_property_that_the_style_does_not_read_may_vary(lmp):
    run = lmp(COPPER.cell(256), CUSTOM, "set atom 1*40 d_weight 2", EXACT, SOLVE, REPORT)
    COPPER.check(run.last, 1e-6)


def test_equal_style_weight(lmp):
    run = lmp(COPPER.cell(256), "variable weight equal 2", scaled("v_weight"), EXACT, SOLVE, REPORT)
    assert run.last.energy == pytest.approx(2 * COPPER.energy, abs=1e-6)


REFUSED = {
    "tracker": (
        f"""{COPPER.cell(256)}
        pair_style hybrid/overlay eam/alloy tracker contacts 100 id1 id2
        pair_coeff * * eam/alloy {CU.coefficients}
        pair_coeff * * tracker 3""",
        "Pair style tracker is not covered",
    ),
    "per-atom weight": (
        f"{COPPER.cell(256)}\n{CUSTOM}\nset group all d_weight 1\n{scaled('v_weight')}",
        "per-atom weight v_weight",
    ),
    "weight from the box": (
        f"{COPPER.cell(256)}\nvariable weight equal $(vol)/vol\n{scaled('v_weight')}",
        "gives other answers for a piece of your sample",
    ),
    "radius within a type": (
        spheres(
            "set group all diameter 1\nset atom 200 diameter 0.95",
            "pair_style lj/cut/sphere 2\npair_coeff * * 1",
        ),
        "lj/cut/sphere reads the per-atom property radius",
    ),
}


@RANKS
@pytest.mark.parametrize("name", REFUSED)
def test_refused_by_name(lmp, name, ranks):
    deck, cause = REFUSED[name]
    run = lmp(deck, ORDER_2, SEQUENCE, fails=True, ranks=ranks)
    assert cause in run.error
    assert "Loop time" not in run.text


def test_weight_that_changes_during_the_run_is_refused(lmp):
    weight = "variable weight equal 1+1e-3*(step>0)"
    run = lmp(COPPER.cell(256), weight, scaled("v_weight"), EXACT, SOLVE, fails=True)
    assert "potential has changed during" in run.error
