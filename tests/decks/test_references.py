"""The clean ball, against the limits of periodic cells."""

import numpy as np
import pytest
from cases import BRAVAIS, CASES, INTERSTITIAL, check_dipole_estimate, check_estimate
from running import REPORT, SOLVE


def relax(lmp, case, radius, keywords, command=SOLVE):
    fix = f"fix bc all multipole_bc radius {radius} {keywords} file result.yaml"
    return lmp(case.ball(radius), fix, command, REPORT)


@pytest.mark.slow
@pytest.mark.parametrize("name", BRAVAIS)
def test_order_2(lmp, name):
    case = CASES[name]
    run = relax(lmp, case, 20, "order 2")
    case.check(run.last, *((3e-4, 2e-2) if case.is_interstitial else ()))
    check_dipole_estimate(case, run.last)
    assert run.last.updates == 2
    clamped, _ = run.stages[0]
    assert abs(clamped - case.energy) > (3e-4 if case.is_interstitial else case.limit)
    assert not run.warnings
    for energy, estimate in run.stages:
        check_estimate(case, energy, estimate)


@pytest.mark.parametrize("name", BRAVAIS)
def test_exact_boundary_in_one_solve(lmp, name):
    case = CASES[name]
    command = "minimize/multipole 0 1e-8 1000 1000 precon yes"
    run = relax(lmp, case, 20, "order auto predictor lattice", command)
    case.check(run.last, 1e-6, 1e-4)
    check_estimate(case, run.last.energy, run.last.error)
    check_dipole_estimate(case, run.last)
    assert len(run.stages) == 1
    assert run.last.force < 1e-8
    most = 100 if case.is_interstitial else 60 if len(case.removed) > 1 else 40
    assert run.last.evaluations <= most
    assert not run.warnings


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["W_microcrack3", "W_interstitial", "Fe_vacancy", "Cu_dumbbell100"]
)
@pytest.mark.parametrize(
    ("radius", "predictor"), [(15, "multipole"), (15, "lattice"), (20, "lattice")]
)
def test_error_estimate_is_honest(lmp, name, radius, predictor):
    run = relax(lmp, CASES[name], radius, f"order 2 predictor {predictor}")
    assert len(run.stages) == 3
    for energy, estimate in run.stages:
        check_estimate(CASES[name], energy, estimate)


@pytest.mark.parametrize("steps", [3, 10, 25])
def test_error_estimate_covers_an_unfinished_minimisation(lmp, steps):
    case = CASES["W_microcrack2"]
    run = relax(lmp, case, 15, "order 1", f"minimize/multipole 0 1e-8 {steps} 1000")
    check_estimate(case, run.last.energy, run.last.error)


@pytest.mark.slow
def test_suggested_radius_gives_about_ten_times_less(lmp):
    case = CASES["W_microcrack2"]
    first = relax(lmp, case, 15, "order 2")
    radius = float(first.text.split("less error: radius about ")[1].split()[0])
    second = relax(lmp, case, radius, "order 2")
    assert 5 < (first.last.energy - case.energy) / abs(second.last.energy - case.energy) < 60


@pytest.mark.slow
def test_interstitial_converges_at_the_papers_rates(lmp):
    errors = []
    for radius in (20, 30):
        history = relax(lmp, INTERSTITIAL, radius, "order 2").yaml["history"]
        errors.append([stage["formation_energy"] - INTERSTITIAL.energy for stage in history])
    slopes = np.log(np.divide(errors[1], errors[0])) / np.log(1.5)
    assert slopes[0] == pytest.approx(-3, abs=0.25)
    assert slopes[2] < -8


@pytest.mark.parametrize("keywords", ["order auto predictor lattice", "order 3 predictor lattice"])
def test_correctors_remove_the_error_of_the_boundary(lmp, keywords):
    """With the exact harmonic far field alone, this ball is 2e-5 eV off."""
    case = CASES["Cu_dumbbell100"]
    run = relax(lmp, case, 9, keywords)
    case.check(run.last, 1e-6, 1e-4)
    assert run.yaml["error_parts"]["boundary"] < 3e-7


def test_correctors_are_left_out_where_the_core_reaches_the_shell(lmp):
    """They would double this error."""
    run = relax(lmp, INTERSTITIAL, 10, "order auto predictor lattice")
    assert run.last.energy - INTERSTITIAL.energy < min(0.12, run.last.error)


@pytest.mark.slow
def test_each_second_term_brings_the_expansion_closer_to_the_lattice_field(lmp):
    case = CASES["W_microcrack2"]
    exact = relax(lmp, case, 20, "order auto predictor lattice").last.energy
    misses = [relax(lmp, case, 20, f"order 2 terms {p}").last.energy - exact for p in (1, 3, 5, 7)]
    assert all(0 < later < 0.5 * earlier for earlier, later in zip(misses, misses[1:]))


@pytest.mark.slow
def test_smooth_window_is_the_papers_scheme(lmp):
    """An independent model of that scheme is 1.5e-3 eV off here."""
    case = CASES["W_microcrack3"]
    run = relax(lmp, case, 20, "order 2 window smooth")
    assert run.last.energy - case.energy == pytest.approx(1.5e-3, rel=0.3)
    assert "smooth window cuts" in run.warnings[0]
    check_estimate(case, run.last.energy, run.last.error)
