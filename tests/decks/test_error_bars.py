"""The error bars against what a larger radius gives, where the laws of decay hold only roughly."""

import numpy as np
import pytest
from cases import Host, remove
from error_bars import faults_of, measure_all
from error_bars import solve as solve_random
from random_defects import random_defect
from running import BUILD, MINIMIZE, REPORT
from study.runner import Runner

from potentials import POTENTIALS


def solve(lmp, *deck, keywords="", ranks=1):
    fix = f"fix bc all multipole_bc host relaxed clamp no stability ignore {keywords}"
    return lmp(*deck, fix, MINIMIZE, REPORT, ranks=ranks).last


@pytest.mark.parametrize("ranks", [1, 2])
def test_dipole_under_a_table_with_a_knot_at_a_weak_strain(lmp, ranks):
    """The stiffness changes at a strain that lies far outside the ball. R = 50 gives -2.81065."""
    iron = Host("bcc", 2.8553, 5.3, "eam/fs", "FeP_mm.eam.fs Fe")
    result = solve(lmp, iron.cell_of_about(250), remove(0, 0, 0), ranks=ranks)
    miss = abs(result.dipole[0, 0] + 2.81065)
    assert 0.5 * miss < result.dipole_error < 10 * miss


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_rounding_in_the_potential_does_not_add_up_over_the_ball(lmp, ranks):
    """Its angular term subtracts numbers of 2e6, so e0 is rounded by 4e-11 eV for each atom."""
    (carbide,) = (one for one in POTENTIALS if one.name == "SiC_Erhart-Albe.tersoff")
    deck = carbide.cell(200), remove(0, 0, 0, "box")
    small, large = (solve(lmp, *deck, keywords=f"radius {r}", ranks=ranks) for r in (12, 18))
    assert abs(small.energy - large.energy) < small.error + large.error < 1e-7


@pytest.mark.slow
def test_rounding_in_the_potential_is_no_fault_of_its_forces(tmp_path):
    """This host's probes meet a rounding that looks like forces off by 6e-6 eV/Å."""
    result = solve_random(Runner(BUILD, tmp_path), "carbide", random_defect(2028, 20))
    assert not result["diagnostics"]
    assert abs(result["formation_energy"] - 0.13534257) < result["error"] < 1e-6


@pytest.mark.slow
def test_quick_part_of_the_study(tmp_path):
    rows = measure_all(Runner(BUILD, tmp_path), seed=3, numbers=[0, 1, 2, 9, 10], jobs=1)
    assert not faults_of(rows)
    assert np.median([row["dipole_change"] for row in rows]) > 1e-5


@pytest.mark.sweep
def test_study_follows_one_state_where_a_start_has_two_minima(tmp_path):
    """In GaN, this start ends 0.075 eV lower in the larger ball."""
    (row,) = measure_all(Runner(BUILD, tmp_path), seed=1, numbers=[74], jobs=1)
    assert row["has_two_minima"]
    assert row["energy_change"] < row["energy_bar"] < 1e-5


def test_study_fails_on_a_bar_that_is_too_narrow_or_too_wide():
    def faults(energy_change):
        row = {"number": 0, "host": "Cu", "energy_bar": 1.0, "dipole_bar": 1.0}
        return faults_of([row | {"energy_change": energy_change, "dipole_change": 1.0}])

    assert not faults(1.9) and not faults(0.11)
    assert "moved by 2.1 eV" in faults(2.1)[0]
    assert "median error bar of the energy" in faults(0.09)[0]
