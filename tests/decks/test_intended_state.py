"""The result is the state that the deck asks for, or a warning says that it is not."""

import numpy as np
import pytest
from cases import CASES, SI, W_ZHOU
from lines import CU_EDGE, W_SCREW, fix
from running import MINIMIZE, REPORT, SOLVE


def codes(run):
    return [one["code"] for one in run.yaml["diagnostics"]]


def tungsten_screw(directions, line, across):
    """The line runs along [111] and through this point, in cubes of the crystal's own axes."""
    axes = np.array(directions) / np.linalg.norm(directions, axis=1)[:, None]
    orient = " ".join(
        f"orient {name} {h} {k} {m}" for name, (h, k, m) in zip("xyz", directions, strict=True)
    )
    lengths = W_ZHOU.a * np.linalg.norm(directions, axis=1)
    block = " ".join(f"-0.01 {length - 0.01:.12f}" for length in lengths)
    burgers, centre = (
        " ".join(f"{x:.9f}" for x in W_ZHOU.a * axes @ v) for v in ([0.5] * 3, across)
    )
    return f"""
        units metal
        {W_ZHOU.lattice_line(orient)}
        region box block {block} units box
        create_box 1 box
        create_atoms 1 box
        {W_ZHOU.potential}
        {fix(f"line {line} burgers {burgers} center {centre} radius 22 stability ignore")}"""


AXES = {
    "z": ((-1, -1, 2), (1, -1, 0), (1, 1, 1)),
    "x": ((1, 1, 1), (1, 0, -1), (-1, 2, -1)),
}


@pytest.mark.slow
def test_screw_in_the_middle_of_its_triangle_has_its_lowest_core_in_any_axes(lmp):
    """One shake in twenty leads from there to a core that is 0.08 eV/Å higher."""
    for line, directions in AXES.items():
        run = lmp(tungsten_screw(directions, line, (-1 / 3, 0, 1 / 3)), MINIMIZE, REPORT)
        assert run.last.energy == pytest.approx(W_SCREW.energy, abs=2e-4)
        assert not run.warnings


@pytest.mark.slow
def test_screw_on_a_row_of_atoms_ends_alike_in_any_axes(lmp):
    one, other = (
        lmp(tungsten_screw(directions, line, (0, 0, 0)), MINIMIZE, REPORT, ranks=ranks)
        for ranks, (line, directions) in enumerate(AXES.items(), 1)
    )
    assert one.last.energy == pytest.approx(other.last.energy, abs=1e-6)
    assert codes(one) == codes(other) == ["core_left_center"]


def test_interstitial_that_slides_off_its_site_in_the_cell(lmp):
    """It starts a hair off the hexagonal site, an eighth of a diagonal from the tetrahedral one."""
    start = "create_atoms 1 single 0.626 0.626 0.626"
    run = lmp(SI.cell(2), start, fix("stability ignore"), MINIMIZE, REPORT)
    (warning,) = run.yaml["diagnostics"]
    assert warning["code"] == "defect_left_site"
    assert warning["values"]["distance"] == pytest.approx(SI.a * 3**0.5 / 8, abs=0.02)
    CASES["Si_tetrahedral"].check(run.last, 1e-4)


@pytest.mark.parametrize(
    ("place", "expected"), [(0.626, ["defect_left_site"]), (0.69, [])], ids=["on site", "rough"]
)
def test_only_a_start_on_a_site_is_doubted_in_a_clamped_ball(lmp, place, expected):
    start = f"create_atoms 1 single {place - 1} {place - 1} {place - 1}"
    run = lmp(SI.ball(13), start, fix("order 1 tolerance none stability ignore"), SOLVE)
    assert codes(run) == expected


@pytest.mark.parametrize("target", ["iso 1", "x 10 y -10", "z -500"])
def test_any_load_on_a_point_defect_is_reported(lmp, target):
    load = f"fix load all box/relax {target}"
    keywords = fix("tolerance none stability ignore")
    run = lmp(CASES["Cu_vacancy"].cell(108), load, keywords, MINIMIZE)
    assert codes(run) == ["box_not_relaxed"]


@pytest.mark.parametrize(("target", "expected"), [("x -500", ["box_not_relaxed"]), ("x 0", [])])
def test_load_on_a_line_is_reported(lmp, target, expected):
    keywords = fix(f"{W_SCREW.keywords()} radius 14 maxatoms 500 stability ignore")
    run = lmp(W_SCREW.perfect(2), f"fix load all box/relax {target}", keywords, SOLVE)
    assert codes(run) == expected


def test_tiny_radius_is_named_as_the_cause(lmp):
    a = CU_EDGE.host.a
    keywords = fix(f"line z burgers {a / 2} {a / 2} 0 center 1 0.2 0 radius 3")
    error = lmp(CU_EDGE.host.cell(3), keywords, MINIMIZE, fails=True).error
    assert "radius of 3 Angstrom is too small" in error
    assert "stress" not in error
