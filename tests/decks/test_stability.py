"""Minimum or saddle: the check, and the escape."""

import re

import numpy as np
import pytest
from cases import CASES, CU, SYMMETRIC, VACANCY, Case
from running import EXACT, MINIMIZE, REPORT, SEQUENCE, SOLVE

FIX = "fix bc all multipole_bc file result.yaml"
OCTAHEDRAL, CROWDION = SYMMETRIC["Cu_octahedral"], SYMMETRIC["W_crowdion"]
SADDLES = {"Cu_octahedral": (3, "Cu_dumbbell100"), "W_crowdion": (1, "W_interstitial")}


def check_saddle(run, modes):
    assert run.last.modes == run.yaml["unstable_modes"] == modes
    (warning,) = run.warnings
    assert f"it has {modes} unstable mode" in warning
    assert "stability escape" in warning


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("name", SADDLES)
def test_escape_ends_at_the_minimum_and_says_how_far_it_fell(lmp, name, ranks):
    modes, minimum = SADDLES[name]
    saddle = SYMMETRIC[name]
    run = lmp(saddle.cell(250), f"{FIX} stability escape", MINIMIZE, REPORT, ranks=ranks)
    assert run.last.energy == pytest.approx(CASES[minimum].energy, abs=1e-4)
    assert (run.last.modes, run.yaml["unstable_modes"], run.warnings) == (0, 0, [])
    fall = float(re.search(rf"with {modes} unstable modes?, the energy fell by (\S+)", run.text)[1])
    assert fall == pytest.approx(saddle.energy - CASES[minimum].energy, abs=1e-4)
    assert run.yaml["escape"] == {"unstable_modes": modes, "fall": pytest.approx(fall, abs=1e-5)}


@pytest.mark.slow
def test_escape_from_a_clamped_ball_is_the_same_on_two_ranks_and_outlasts_a_run(lmp):
    deck = OCTAHEDRAL.ball(14), f"{EXACT} stability escape", SOLVE, "run 0", REPORT
    one, two = (lmp(*deck, ranks=ranks).last for ranks in (1, 2))
    assert one.modes == 0
    assert one.energy == pytest.approx(CASES["Cu_dumbbell100"].energy, abs=1e-4)
    assert two.energy == pytest.approx(one.energy, abs=1e-8)
    assert two.dipole == pytest.approx(one.dipole, abs=1e-4)


def test_equal_modes_are_counted_in_a_cell_without_their_symmetry(lmp):
    """A slanted cell leaves the site only its centre of inversion."""
    cell = CU.cell(4).replace("block 0 4 0 4 0 4", "prism 0 4 0 5 0 4 1 0 2")
    run = lmp(cell, "create_atoms 1 single 2.5 2.5 2.5", FIX, MINIMIZE, REPORT)
    check_saddle(run, 3)


@pytest.mark.slow
def test_cost_of_the_check_does_not_grow_with_the_radius(lmp):
    def evaluations(radius, stability):
        fix = f"{EXACT} radius {radius} stability {stability}"
        run = lmp(OCTAHEDRAL.cell(250), fix, MINIMIZE, REPORT)
        if stability == "check":
            check_saddle(run, 3)
        else:
            assert (run.last.modes, run.yaml["unstable_modes"], run.warnings) == (0, None, [])
        return run.last.evaluations

    costs = [evaluations(radius, "check") - evaluations(radius, "ignore") for radius in (11, 16)]
    assert 5 < costs[1] <= costs[0] + 1 <= 31


def test_flat_mode_of_the_crowdion_is_found_and_outlasts_a_restart(lmp):
    """Within the smallest ball of the check, that mode is stable."""
    fix = f"{EXACT} radius 14"
    check_saddle(lmp(CROWDION.ball(15.5), fix, SOLVE, "run 0", REPORT, "write_restart saved"), 1)
    assert lmp("read_restart saved", CROWDION.host.potential, fix, REPORT).last.modes == 1


@pytest.mark.slow
def test_each_plain_minimisation_is_checked_but_only_the_last_of_a_sequence(lmp):
    deck = OCTAHEDRAL.ball(12.5), "fix bc all multipole_bc order 1 radius 9"
    plain = lmp(*deck, MINIMIZE, REPORT, MINIMIZE, REPORT)
    assert [report.modes for report in plain.reports] == [3, 3]
    assert len(lmp(*deck, SEQUENCE).warnings) == 1


def test_unfinished_minimisation_is_not_judged(lmp):
    run = lmp(VACANCY.ball(8), f"{FIX} radius 8", "minimize 0 0 1 100")
    assert run.yaml["unstable_modes"] is None


def test_count_is_that_of_the_whole_hessian_of_a_periodic_cell(lmp, tmp_path):
    """An atom halfway between second neighbours of copper, against LAMMPS's own forces."""
    lammps = pytest.importorskip("lammps")
    saddle = Case(CU, ((0, 0, 0), (1, 0, 0)), ((1, 0.5, 0, 0),), 0.0, ())
    run = lmp(saddle.cell(108), FIX, MINIMIZE, REPORT, "write_data relaxed nocoeff")
    cell = lammps.lammps(cmdargs=["-screen", "none", "-log", "none"])
    cell.commands_string(f'units metal\nread_data "{tmp_path}/relaxed"\n{CU.potential}')
    cell.commands_string("atom_modify sort 0 0\nrun 0 post no")
    count = cell.get_natoms()

    def forces(entry, step):
        cell.numpy.extract_atom("x").flat[entry] += step
        cell.command("run 1 pre no post no")
        cell.numpy.extract_atom("x").flat[entry] -= step
        return cell.numpy.extract_atom("f")[:count].flatten()

    hessian = np.array([forces(n, -1e-4) - forces(n, 1e-4) for n in range(3 * count)]) / 2e-4
    assert run.last.modes == np.sum(np.linalg.eigvalsh(hessian) < -1e-3) > 0
