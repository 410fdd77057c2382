"""Potentials that do not end smoothly, with a shell of neighbours at or near the cut-off.

Each reference is the same potential with that cut-off between two shells.
"""

import re
from dataclasses import replace

import numpy as np
import pytest
from cases import CASES, CU, Host, remove
from hops import CU_HOP
from lines import W_SCREW, check_agree
from running import EXACT, MINIMIZE, REPORT, SOLVE, show

from potentials import POTENTIALS

VACANCY = remove(0, 0, 0)
FIX = "fix bc all multipole_bc file result.yaml"
RANKS = pytest.mark.parametrize("ranks", [1, 2])


def with_tail(host, cutoff, depth=8e-5):
    """Lines that lay a weak Lennard-Jones tail over the host's potential."""
    return f"""
        pair_style hybrid/overlay {host.style} lj/cut {cutoff!r}
        pair_coeff * * {host.style} {host.coefficients}
        pair_coeff * * lj/cut {depth} 2.28"""


def named_cutoff(run):
    (cutoff,) = {
        float(match[1])
        for warning in run.warnings
        if (match := re.search(r"cut-off of (\S+).*\[step_at_cutoff\]", warning))
    }
    return cutoff


def constants(run):
    return np.array(run.yaml["elastic_constants"])[[0, 0, 5], [0, 1, 5]]


def write_metal(path, cutoff, table_end=None):
    """A second-moment metal of exponentials, like copper. Its table is zero beyond the cut-off."""
    end = table_end or cutoff
    rho, r = np.linspace(0, 40, 4001), np.linspace(0, end, 3001)
    is_inside = r <= cutoff
    density = np.exp(-9.2 * (r / 2.55 - 1)) * is_inside
    pair = 0.42 * np.exp(-11.5 * (r / 2.55 - 1)) * is_inside
    numbers = np.concatenate([-1.7 * np.sqrt(rho), density, r * pair])
    header = f"\n\n\n1 M\n{rho.size} {rho[1]:.17g} {r.size} {r[1]:.17g} {end:.17g}\n1 60 3.6 fcc"
    np.savetxt(path, numbers, fmt="%.17g", header=header, comments="")


@RANKS
def test_tail_that_ends_on_a_shell(lmp, ranks):
    """The third shell lies well inside the embedded atoms' own cut-off."""

    def solve(host, cutoff, radius, **options):
        fix = f"{FIX} host relaxed radius {radius} stability ignore"
        return lmp(host.cell(3), with_tail(CU, cutoff), VACANCY, fix, MINIMIZE, REPORT, **options)

    smooth = solve(CU, 4.8, 11)
    assert not smooth.warnings
    cube = (4 * smooth.yaml["lattice"]["volume_per_atom"]) ** (1 / 3)
    shell, pressed = 1.5**0.5 * cube, replace(CU, a=0.9999 * cube)
    near, far = (solve(pressed, shell + 1e-5, radius, ranks=ranks) for radius in (11, 18))
    for run in near, far:
        assert named_cutoff(run) == pytest.approx(shell, abs=1e-4)
        assert constants(run) == pytest.approx(constants(smooth), rel=1e-4)
        assert run.last.energy == pytest.approx(smooth.last.energy, abs=1e-6)
        assert run.last.dipole == pytest.approx(smooth.last.dipole, abs=1e-3)
    assert far.last.error == pytest.approx(near.last.error, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("table_end", [None, 6.5], ids=["sharp", "smeared"])
def test_table_whose_density_ends_on_a_shell(lmp, tmp_path, table_end):
    def solve(cube, cutoff, end=None):
        write_metal(tmp_path / "M.eam.alloy", cutoff, end)
        metal = Host("fcc", cube, cutoff, "eam/alloy", "M.eam.alloy M")
        return lmp(metal.cell(3), VACANCY, f"{FIX} host relaxed", MINIMIZE, REPORT)

    smooth = solve(3.6, 6.0)
    cube = (4 * smooth.yaml["lattice"]["volume_per_atom"]) ** (1 / 3)
    cutoff = 2.5**0.5 * cube + (8e-3 if table_end else 1e-6)
    run = solve(cube, cutoff, table_end)
    assert named_cutoff(run) == pytest.approx(cutoff, abs=3e-3)
    assert constants(run) == pytest.approx(constants(smooth), rel=2e-3)
    assert run.last.modes == 0
    check_agree(run.last, smooth.last)


@pytest.mark.slow
def test_error_covers_the_steps_of_a_periodic_cell(lmp):
    """The shell is 3e-4 off the step, so the potential has a limit of its own."""
    shell = 1.5**0.5 * CU.a

    def energy_of_cell(cutoff):
        deck = CU.cell(7), with_tail(CU, cutoff), VACANCY, "minimize 0 1e-4 100 200"
        return lmp(*deck, show("energy", "pe")).value("energy")

    steps = energy_of_cell(1.0003 * shell) - energy_of_cell(4.8)
    fix = f"{FIX} stability ignore"
    run = lmp(CU.cell(3), with_tail(CU, 1.0003 * shell), VACANCY, fix, MINIMIZE, REPORT)
    assert 1e-4 < steps < run.last.error < 4 * steps


@pytest.mark.sweep
def test_clamped_sample_whose_forces_have_the_step(lmp):
    def solve(cutoff):
        tail = with_tail(CU, cutoff, depth=1e-3)
        return lmp(CU.ball(10), tail, VACANCY, f"{EXACT} tolerance none", SOLVE, REPORT)

    smooth, run = solve(4.8), solve(1.5**0.5 * CU.a + 1e-5)
    assert run.yaml["complete"] and named_cutoff(run) > 0
    assert run.last.energy == pytest.approx(smooth.last.energy, abs=1e-4)


@pytest.mark.sweep
def test_barrier(lmp):
    def hop(cutoff):
        fix = f"{FIX} radius 12 stability ignore"
        deck = CU_HOP.case.cell(108), with_tail(CU, cutoff), CU_HOP.ids
        return lmp(*deck, fix, MINIMIZE, CU_HOP.command, REPORT).last

    smooth, stepped = hop(4.8), hop(1.5**0.5 * CU.a + 1e-5)
    assert stepped.barrier == pytest.approx(smooth.barrier, abs=1e-4)
    assert stepped.barrier_error > 1e-4
    assert stepped.saddle_dipole == pytest.approx(smooth.saddle_dipole, abs=5e-3)


@pytest.mark.slow
def test_dislocation_carries_pairs_across_a_wider_gap(lmp):
    host = W_SCREW.host
    shell = 2**0.5 * host.a

    def solve(cutoff):
        fix = f"{FIX} {W_SCREW.keywords()} radius 24 stability ignore"
        return lmp(W_SCREW.perfect(), with_tail(host, cutoff), fix, SOLVE, REPORT)

    smooth, run = solve(1.08 * shell), solve(1.003 * shell)
    assert named_cutoff(run) == pytest.approx(1.003 * shell, abs=1e-4)
    assert run.last.energy == pytest.approx(smooth.last.energy, abs=3e-5)
    assert run.last.prelog == pytest.approx(smooth.last.prelog, rel=1e-6)


@pytest.mark.slow
def test_crystal_grows_until_it_holds_all_pairs_that_cross(lmp):
    """The gap is too wide for the step to be moved, and a dumbbell's field crosses it far out."""
    deck = CASES["Cu_dumbbell100"].cell(108), with_tail(CU, 1.0012 * 1.5**0.5 * CU.a, depth=1e-5)
    fix = f"{FIX} stability ignore"
    small = lmp(*deck, f"{fix} radius 12", MINIMIZE, REPORT)
    grown = lmp(*deck, f"{fix} tolerance 1e-5", MINIMIZE, REPORT)
    assert any("includes those steps" in warning for warning in small.warnings)
    assert not any("step_at_cutoff" in warning for warning in grown.warnings)
    assert grown.last.error < 1e-5 < small.last.error
    check_agree(small.last, grown.last)


@pytest.mark.slow
def test_kink_inside_the_table_of_eim(lmp):
    """The file ends the Na-Cl energy at 4.874 Å. The vacancy's limits are those of periodic cells
    of 1,000, 2,744 and 8,000 sites, good to 1e-4 eV and 0.2 eV."""
    (salt,) = (one for one in POTENTIALS if one.style == "eim")
    fix = f"{FIX} clamp no stability ignore"
    run = lmp(salt.cell(200), remove(0, 0, 0, "box"), fix, "minimize 0 1e-4 1000 1000", REPORT)
    assert named_cutoff(run) == pytest.approx(4.874, abs=1e-3)
    assert not any("under stress" in warning for warning in run.warnings)
    assert abs(run.last.energy - 3.6660) < run.last.error < 0.03
    assert abs(run.last.dipole[0, 0] + 0.2) < run.last.dipole_error
