"""What the convergence study and the benchmark build on."""

import numpy as np
import pytest
from cases import CASES, W
from measure import Setting, Study
from running import BUILD
from study import crystals
from study.defects import DEFECTS, TUNGSTEN
from study.dipole_correction import DipoleCorrection, cubic_stiffness
from study.formation import HarmonicHost
from study.host import measure_host
from study.periodic import converged_cell
from study.phonons import dilute_limit
from study.runner import Runner


def test_dilatation_in_an_isotropic_cell_has_its_closed_form():
    """Such centres do not interact, so only the mean strain costs energy."""
    correction = DipoleCorrection(cubic_stiffness(3.0, 1.0, 1.0))
    assert correction.energy(2 * np.eye(3), 10.0) == pytest.approx(2**2 / (2 * 10.0 * 3.0))


def test_dipole_correction_removes_most_of_a_cells_error(tmp_path):
    runner = Runner(BUILD, tmp_path)
    host = measure_host(runner, TUNGSTEN)
    assert host.lattice_constant == pytest.approx(W.a, abs=1e-9)
    cell = converged_cell(runner, host, DEFECTS["microcrack2"], 14)
    limit = CASES["W_microcrack2"].energy
    assert abs(cell.corrected - limit) < 0.05 * abs(cell.plain - limit)


@pytest.mark.slow
def test_periodic_cells_give_the_entropy_of_silicons_interstitial():
    """The limits are from full Hessians, without symmetry, of cells of up to 2,048 atoms."""
    case = crystals.CASES["Si_tetrahedral"]
    host = HarmonicHost(case.crystal)
    cells = [host.formation(case.states[0], size) for size in (2, 3, 4)]
    sites = [cell.sites for cell in cells]
    fixed, spread = dilute_limit(sites, [cell.fixed[0] for cell in cells])
    relaxed, _ = dilute_limit(sites, [cell.zero_pressure[0] for cell in cells])
    assert abs(fixed - 5.445) < min(spread, 0.002)
    assert relaxed == pytest.approx(9.177, abs=0.004)


@pytest.mark.slow
def test_clamped_ball_has_the_papers_geometry_rate_and_runs_are_reused(tmp_path):
    runner = Runner(BUILD, tmp_path)
    study = Study(runner, measure_host(runner, TUNGSTEN), Setting((), 32, 0, 0))
    small, large = (study.errors(DEFECTS["vacancy"], "sharp", radius) for radius in (20, 28))
    slope = np.log(large[0]["geometry"] / small[0]["geometry"]) / np.log(1.4)
    assert slope == pytest.approx(-1.5, abs=0.3)
    assert large[2]["geometry"] < 0.1 * large[0]["geometry"]

    written = {log: log.stat().st_mtime_ns for log in tmp_path.glob("*/log.lammps")}
    study.errors(DEFECTS["vacancy"], "sharp", 20)
    assert written == {log: log.stat().st_mtime_ns for log in tmp_path.glob("*/log.lammps")}
