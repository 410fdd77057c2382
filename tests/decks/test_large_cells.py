"""Hosts with many atoms per cell, and host relaxed from a lattice that is unstable."""

import pytest
from running import MINIMIZE, REPORT
from study import quartz

RELAXED = "fix bc all multipole_bc host relaxed file result.yaml"
# The limit of plain periodic cells of up to 4,607 atoms, which is good to 1e-4 eV.
OXYGEN_VACANCY = 2.17353


def copper(lattice, cubes=4):
    return (
        "units metal",
        f"lattice {lattice}",
        f"region cell block 0 {cubes} 0 {cubes} 0 {cubes}",
        "create_box 1 cell",
        "create_atoms 1 box",
        "pair_style eam/alloy",
        "pair_coeff * * Cu_mishin1.eam.alloy Cu",
        "group site id 1",
        "delete_atoms group site",
    )


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_quartz_is_solved_from_its_measured_structure(lmp, ranks):
    """Under this potential that structure collapses, and the relaxed one has a soft phonon."""
    run = lmp(*quartz.perfect_cell(), *quartz.vacancy(), RELAXED, MINIMIZE, REPORT, ranks=ranks)
    assert run.last.energy == pytest.approx(OXYGEN_VACANCY, abs=1e-4)
    assert run.last.error < 1e-4
    assert run.last.modes == 0
    assert [one["code"] for one in run.yaml["diagnostics"]] == ["cell_left_lattice"]


def test_measured_quartz_is_refused_as_a_given_host(lmp):
    deck = *quartz.perfect_cell(), *quartz.vacancy(), "fix bc all multipole_bc"
    assert "mechanically unstable" in lmp(*deck, MINIMIZE, fails=True).error


def test_unstable_structure_is_refused_and_does_not_transform(lmp):
    assert "mechanically unstable" in lmp(*copper("bcc 2.9"), RELAXED, MINIMIZE, fails=True).error


@pytest.mark.sweep
def test_long_green_function_is_logged_and_obeys_the_timeout(lmp):
    deck = *quartz.perfect_cell(), *quartz.vacancy(), f"{RELAXED} radius 100", "timer timeout 1"
    run = lmp(*deck, MINIMIZE, fails=True)
    assert "Green's function:" in run.text
    assert "stopped by a timeout" in run.error
