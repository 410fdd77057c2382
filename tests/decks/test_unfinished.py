"""The word "done" and `complete: true` mean converged, and nothing else is called unfinished."""

import re

import numpy as np
import pytest
from cases import CRACK, INTERSTITIAL, VACANCY, W
from running import EXACT, ORDER_2, REPORT, SOLVE, show

RANKS = pytest.mark.parametrize("ranks", [1, 2])


@RANKS
@pytest.mark.parametrize(
    "limits", ["0 1e-8 3 1000", "0 1e-8 3 1000 precon yes", "1e-5 0 100 100", "0 1 100 100"]
)
def test_force_that_matters_is_unfinished(lmp, limits, ranks):
    run = lmp(CRACK.ball(11), f"{ORDER_2} radius 11", f"minimize/multipole {limits}", ranks=ranks)
    assert "UNFINISHED" in run.text
    assert not re.search("; done|for the infinite crystal|tolerance is met", run.text)
    assert not run.yaml["complete"]


@pytest.mark.parametrize(("ftol", "is_done"), [(3, False), (1e-6, True)])
@pytest.mark.parametrize("holder", ["fix hold held setforce 0 0 0\nfix bc all", "fix bc others"])
def test_held_atoms_do_not_hide_the_force_on_the_others(lmp, holder, ftol, is_done):
    groups = "region side block 5 INF INF INF INF INF units box\ngroup held region side"
    fixes = f"group others subtract all held\n{holder} multipole_bc radius 11 file result.yaml"
    run = lmp(CRACK.ball(11), groups, fixes, f"minimize/multipole 0 {ftol} 1000 1000")
    assert run.yaml["complete"] == ("; done" in run.text) == is_done
    assert any("stopped early" in warning for warning in run.warnings) != is_done


def test_loose_minimisation_within_a_loose_tolerance_is_done(lmp):
    run = lmp(CRACK.ball(11), f"{ORDER_2} tolerance 10", "minimize/multipole 0 1 100 100")
    assert run.yaml["complete"]
    assert not re.search("not converged|UNFINISHED", run.text)


@pytest.mark.slow
@RANKS
def test_short_solves_add_up_to_a_long_one(lmp, ranks):
    deck = INTERSTITIAL.ball(10), f"{EXACT} tolerance none"
    whole = lmp(*deck, SOLVE, REPORT).last
    run = lmp(*deck, *["minimize/multipole 0 1e-6 3 1000 precon yes", REPORT] * 25, ranks=ranks)
    energies = [report.energy for report in run.reports]
    assert np.diff(energies).max() < 0.01 * whole.error
    assert run.last.energy == pytest.approx(whole.energy, abs=1e-7)
    assert run.yaml["complete"]


@pytest.mark.slow
def test_short_minimisations_go_downhill_and_settle(lmp):
    deck = CRACK.ball(11), f"{EXACT} tolerance none"
    whole = lmp(*deck, SOLVE, REPORT).last
    run = lmp(*deck, *["minimize 0 1e-5 3 1000", REPORT] * 30)
    assert np.diff([report.energy for report in run.reports]).max() < 1e-4
    assert run.last.energy == pytest.approx(whole.energy, abs=1e-7)


def test_sequence_of_short_minimisations_ends_without_an_error(lmp):
    run = lmp(INTERSTITIAL.ball(8), EXACT, "minimize/multipole 0 1e-8 1 10")
    assert "UNFINISHED" in run.text


def test_force_at_round_off_is_converged(lmp):
    run = lmp(VACANCY.ball(8), "min_style fire\ntimestep 0.01", EXACT, "minimize 0 0 400 400")
    assert "max iterations" in run.text
    assert not run.warnings
    assert run.yaml["complete"]


@pytest.mark.parametrize("other_fix", ["", "fix idle all addforce 0 0 0"])
def test_count_of_force_evaluations(lmp, other_fix):
    """Each call of the pair style evaluates its weight, which takes the next line of a file."""
    (lmp("").folder / "numbers").write_text("\n".join(map(str, range(1000))))
    counter = f"""
        variable calls file numbers
        variable weight equal 1+0*next(calls)
        pair_style hybrid/scaled v_weight eam/fs
        pair_coeff * * eam/fs {W.coefficients}"""
    run = lmp(VACANCY.ball(8), counter, other_fix, EXACT, SOLVE, REPORT, show("calls", "v_calls"))
    assert run.last.evaluations == run.value("calls")
