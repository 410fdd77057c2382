"""Atoms that show their defect badly: marked types, noise, free surfaces and very small cells."""

import pytest
from cases import CASES, CU, NI, NI_AL, W_ZHOU, Host, check_tolerance, remove
from lines import W_SCREW, check_core, fix
from running import MINIMIZE, REPORT, SEQUENCE, SOLVE

COPPER_VACANCY = CASES["Cu_vacancy"]
SITE = "region site sphere 0 0 0 0.1"


def test_antisite_in_sixteen_atoms_of_a_box_that_starts_anywhere(lmp):
    """The reference is the project's value for aluminium on a nickel site."""
    antisite = NI_AL.cell(2, low=-1.01), SITE, "set region site type 2"
    run = lmp(*antisite, fix("stability ignore"), MINIMIZE, REPORT)
    assert len(run.yaml["defect"]["substitutions"]) == 1 and not run.warnings
    assert run.last.energy == pytest.approx(2.31564, abs=1e-5)


def test_relaxed_slab_gives_a_buried_vacancy_and_refuses_one_at_its_surface(lmp):
    slab = CU.cell(6), "change_box all z final -12 36 units box"
    thermo = "thermo_style custom step pe f_bc[1]"
    run = lmp(*slab, "minimize 0 1e-3 100 100", remove(3, 3, 3), fix(), thermo, MINIMIZE, REPORT)
    check_tolerance(COPPER_VACANCY, run)
    error = lmp(*slab, remove(3, 3, 0), fix(), SEQUENCE, fails=True, ranks=2).error
    assert "The only defect is at a free surface" in error


@pytest.mark.slow
def test_screw_with_a_marked_rim(lmp, tmp_path):
    cylinder = W_SCREW.cylinder(tmp_path, 18)
    cylinder = cylinder.replace('.data"', '.data" extra/atom/types 1')
    cylinder = cylinder.replace(W_ZHOU.coefficients, f"{W_ZHOU.coefficients} W")
    rim = "region rim cylinder z 0 0 26 INF INF side out units box\nset region rim type 2"
    run = lmp(cylinder, rim, fix("line z shake yes"), SOLVE, REPORT)
    check_core(W_SCREW, run)
    assert "type 2 counts as type 1" in run.text and not run.warnings


def test_solute_stays_apart_in_a_host_of_two_types(lmp):
    host = Host(**vars(NI) | {"coefficients": "NiAlH_jea.eam.alloy Ni Al Ni"})
    marks = "set group all type/ratio 3 0.4 11"
    solute = SITE, "set region site type 2"
    run = lmp(host.cell(4), marks, *solute, fix("stability ignore"), MINIMIZE, REPORT)
    check_tolerance(CASES["Ni_Al_substitutional"], run)
    assert run.yaml["defect"]["atoms_added"] == {1: -1, 2: 1}


@pytest.mark.parametrize(
    ("atoms", "command", "ranks"),
    [
        (COPPER_VACANCY.cell(256), MINIMIZE, 2),
        pytest.param(COPPER_VACANCY.ball(9), SOLVE, 1, marks=pytest.mark.slow),
    ],
    ids=["cell", "clamped ball"],
)
def test_rattled_atoms(lmp, atoms, command, ranks):
    rattle = "displace_atoms all random 0.35 0.35 0.35 7 units box"  # The deviation is 0.2.
    run = lmp(atoms, rattle, fix(), command, REPORT, ranks=ranks)
    assert "partly relaxed copy" in run.text
    check_tolerance(COPPER_VACANCY, run)
