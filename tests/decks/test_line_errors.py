"""Lines that have no result, and doubtful ones."""

import re
from dataclasses import replace

import numpy as np
import pytest
from cases import CU, W_ZHOU, Host, remove
from lines import CU_EDGE, W_71, W_SCREW, Line, check_agree, fix
from running import MINIMIZE, REPORT, SOLVE, show

EDGE = CU_EDGE.perfect()
ROW = f"{CU.cell(4).replace('0 4' + chr(10), '0 1' + chr(10))}\n{remove(0, 0, 0)}"
DECKS = {
    "open axis": ([CU_EDGE.perfect(4, "p p s"), fix(CU_EDGE.keywords())], "not periodic along z"),
    "partial": ([EDGE, fix("line z burgers 1.278 0 0.738 center 0 1 0")], "no lattice vector"),
    "no centre": ([EDGE, fix("line z burgers 2.556 0 0")], "Give center"),
    "no line": ([EDGE, fix("burgers 2.556 0 0 center 0 1 0")], "Give line"),
    "no axis": ([EDGE, fix("line w")], "Give x, y or z"),
    "short vector": ([EDGE, fix("line z burgers 1 0")], "Missing value for burgers"),
    "vacancies": ([ROW, fix("line z burgers 0 0 3.615 center 1 1 1")], "contradicts the atoms"),
    "row without line": ([ROW, fix()], "the keyword line"),
    "narrow": ([EDGE, fix(f"{CU_EDGE.keywords()} radius 10")], "core lies outside"),
    "hop": ([ROW, fix("line z"), "saddle/multipole 1e-6 100 100"], "covers point defects"),
}


@pytest.mark.parametrize("name", DECKS)
def test_bad_deck(lmp, name):
    lines, message = DECKS[name]
    assert message in lmp(*lines, MINIMIZE, fails=True).error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ("line z burgers 0 0 -2.74", "contradicts the atoms, whose dislocation has (0, 0, 2.74"),
        ("line z burgers 0 0 0", "contradicts the atoms"),
        ("", "Give the keyword line z"),
        ("clamp no", "Give the keyword line z"),
    ],
)
def test_keywords_that_do_not_fit_a_cylinder(lmp, tmp_path, keywords, message):
    run = lmp(W_SCREW.cylinder(tmp_path, 14), fix(keywords), MINIMIZE, fails=True, ranks=2)
    assert message in run.error


@pytest.mark.parametrize(("line", "sign"), [(W_SCREW, 1), (W_SCREW, -1), (CU_EDGE, -1)])
def test_two_dislocations(lmp, tmp_path, line, sign):
    sites, types = line.dislocation.sites(line.lattice, 45)
    half = np.array([15.5, 0, 0])
    positions = sites + line.field.at(sites + half) + sign * line.field.at(sites - half)
    run = lmp(line.read(tmp_path, positions, types), fix("line z"), MINIMIZE, fails=True)
    assert "There are two dislocations" in run.error


@pytest.mark.slow
@pytest.mark.parametrize("keywords", ["line z", ""])
def test_dipole_in_a_periodic_cell(lmp, keywords):
    """One of its screws lies on the box's faces."""
    turns = "(atan2(y-ly/2-0.7,x-0.4)-atan2(y-ly/2-0.7,x-lx/2-0.4))/(2*PI)"
    deck = [W_SCREW.perfect(), "replicate 10 18 1"]
    screws = f"variable u atom lz*{turns}\ndisplace_atoms all move 0 0 v_u units box"
    error = lmp(*deck, screws, fix(keywords), MINIMIZE, fails=True).error
    assert ("two dislocations" if keywords else "Give the keyword line z") in error


def sheared(line, tilt, strain):
    height = "ly" if tilt == "xy" else "lz"
    change = f"change_box all {tilt} final $({strain}*{height}) remap units box"
    return f"{line.perfect(2)}\nchange_box all triclinic\n{change}"


@pytest.mark.slow
def test_edge_glides_off_under_shear_unless_the_host_is_relaxed(lmp):
    keywords = f"{CU_EDGE.keywords()} stability ignore"
    assert "glides off" in lmp(sheared(CU_EDGE, "xy", 0.01), fix(keywords), SOLVE, fails=True).error
    run = lmp(sheared(CU_EDGE, "xy", 0.01), fix(f"{keywords} host relaxed"), SOLVE, REPORT)
    assert run.last.energy == pytest.approx(CU_EDGE.energy, abs=1.5e-4)


def test_edge_leaves_a_free_cylinder(lmp, tmp_path):
    deck = CU_EDGE.cylinder(tmp_path, 8), fix("line z clamp no"), MINIMIZE
    assert "glides off" in lmp(*deck, fails=True).error


@pytest.mark.slow
def test_core_energy_under_pressure_has_a_limit_and_a_warning(lmp):
    squeezed = Line(replace(W_ZHOU, a=3.162), W_71, ())
    runs = [lmp(squeezed.inserted(f"radius {r} stability ignore"), REPORT) for r in (25, 55)]
    check_agree(*(run.last for run in runs))
    assert runs[1].last.error < 1e-4
    (shift,) = re.findall(r"changes the formation energy by about (\S+)", runs[1].text)
    relaxed = lmp(squeezed.inserted("host relaxed stability ignore"), REPORT)
    assert runs[1].last.energy - relaxed.last.energy == pytest.approx(float(shift), rel=0.3)


@pytest.mark.slow
def test_work_of_a_shear_stress_on_the_glide_is_in_the_error_bar(lmp):
    run = lmp(sheared(W_SCREW, "yz", 0.005), fix(W_SCREW.keywords()), SOLVE, REPORT)
    assert abs(run.last.energy - W_SCREW.energy) < run.last.error < 2e-3
    assert any("stress has moved the dislocation" in warning for warning in run.warnings)


@pytest.mark.slow
def test_vacancy_by_a_dislocation_is_warned_of(lmp, tmp_path):
    positions, types = W_SCREW.atoms(32)
    cylinder = W_SCREW.read(tmp_path, positions, types, periods=3)
    atom = 1 + np.argmin(np.abs(np.linalg.norm(positions[:, :2], axis=1) - 7))
    vacancy = f"group gone id {atom}\ndelete_atoms group gone"
    keywords = fix("line z order 1 tolerance none stability ignore")
    run = lmp(cylinder, vacancy, keywords, SOLVE, REPORT, show("length", "lz"))
    assert any("-1 of type 1" in warning for warning in run.warnings)
    assert (run.last.energy - W_SCREW.energy) * run.value("length") == pytest.approx(3.57, abs=0.2)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [("line z", "partial dislocation"), ("line z clamp no", "partial"), ("", "keyword line z")],
)
def test_partial_whose_fault_reaches_the_surface(lmp, tmp_path, keywords, message):
    """All its atoms are near the sites of a perfect crystal."""
    partial = CU_EDGE.moved(period=(0.5, -0.5, 0), burgers=(1 / 6, 1 / 6, -1 / 3))
    cylinder = partial.cylinder(tmp_path, 20, seamless=False)
    assert message in lmp(cylinder, fix(keywords), MINIMIZE, fails=True).error


@pytest.mark.slow
def test_partials_that_the_shell_stops_have_a_large_error(lmp):
    """Those of this nickel part by 150 Å, and give -0.213 eV/Å."""
    nickel = replace(CU_EDGE, host=Host("fcc", 3.52, 4.8, "eam", "Ni_u3.eam"))
    run = lmp(nickel.inserted("radius 30 stability ignore"), REPORT)
    assert 0.03 < run.last.energy + 0.213 < run.last.error
    assert any("close to the clamped shell" in warning for warning in run.warnings)
