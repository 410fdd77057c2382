"""Potentials that reach farther, or are less smooth, than the method would like."""

import re
from itertools import product

import numpy as np
import pytest
from cases import Host, remove
from crystals import Potential
from running import EXACT, MINIMIZE, ORDER_2, REPORT, SOLVE, show

BOP = Host("fcc", 4.0494932892, 4.2, "bop", "AlCu.bop.table Al\ncomm_modify cutoff 16")
ROUNDED = Host("fcc", 4.045259793417, 6.5, "eam/fs", "Al_mm.eam.fs Al")
EDIP = Host("diamond", 5.43049776566, 3.13, "edip", "Si.edip Si")
VACANCY = remove(0, 0, 0)
RANKS = pytest.mark.parametrize("ranks", [1, 2])


def constants_by_strain(lmp, host, strain):
    """C11, C12 and C44 in bar, from the stress of a periodic cell."""
    length = 3 * host.a
    lines = [host.cell(3), "change_box all triclinic", "thermo_style custom pxx pyy pxy"]
    for e in (strain, -strain):
        lines += [f"change_box all x final 0 {length * (1 + e)} xy final 0 remap units box\nrun 0"]
        lines += [show("c11", "pxx"), show("c12", "pyy")]
        tilt = 2 * e * length  # which stretches the bonds as much
        lines += [f"change_box all x final 0 {length} xy final {tilt} remap units box\nrun 0"]
        lines += [show("c44", "pxy/2")]
    run = lmp(*lines)
    return [np.diff(run.values(name))[0] / (2 * strain) for name in ("c11", "c12", "c44")]


@pytest.mark.slow
@RANKS
def test_forces_beyond_two_cutoffs(lmp, ranks):
    run = lmp(BOP.cell_of_about(108), VACANCY, f"{EXACT} radius 9", SOLVE, REPORT, ranks=ranks)
    assert not run.warnings
    settings = run.yaml["settings"]
    assert settings["reach"] > 2.1 * settings["cutoff"]
    assert np.abs(run.yaml["lattice"]["stress"]).max() < 1
    assert run.last.dipole == pytest.approx(-2.92 * np.eye(3), abs=0.01)


def test_shell_is_as_thick_as_the_forces_reach(lmp):
    run = lmp(BOP.ball(8), VACANCY, f"{ORDER_2} radius 8", SOLVE, fails=True)
    assert "thinner than the forces' measured reach" in run.error


@RANKS
def test_table_of_few_digits(lmp, ranks):
    run = lmp(ROUNDED.cell_of_about(256), VACANCY, ORDER_2, SOLVE, ranks=ranks)
    ours = np.array(run.yaml["elastic_constants"])[[0, 0, 5], [0, 1, 5]]
    fine, coarse = (constants_by_strain(lmp, ROUNDED, strain) for strain in (1e-5, 3e-3))
    assert ours == pytest.approx(coarse, rel=3e-3)
    (warning,) = run.warnings
    spread = float(re.search(r"elastic constants change by (\S+)%", warning)[1])
    assert spread == pytest.approx(100 * (1 - fine[0] / coarse[0]), rel=0.2)


@RANKS
def test_energy_that_is_not_the_integral_of_the_forces(lmp, ranks):
    """The style edip interpolates in tables, and edip/multi computes the same functions."""
    deck = EDIP.cell_of_about(216), VACANCY
    smooth = lmp(*deck, "pair_style edip/multi\npair_coeff * * Si.edip Si", EXACT, SOLVE, REPORT)
    run = lmp(*deck, EXACT, SOLVE, REPORT, ranks=ranks)
    miss = abs(run.last.energy - smooth.last.energy)
    assert smooth.last.error < 0.1 * miss
    assert 0.5 * miss < run.yaml["error_parts"]["roughness"] < 30 * miss
    (warning,) = run.warnings
    assert "energy does not match its forces" in warning
    assert "spline" not in warning


def test_energy_that_depends_on_the_order_of_the_atoms(lmp, tmp_path):
    """Silicon of Tersoff, Phys. Rev. B 38, 9902 (1988), with its sublattices called A and B."""

    def solve(difference):
        repulsions = {"AB": 1830.8 + difference, "BA": 1830.8 - difference}
        (tmp_path / "AB.tersoff").write_text(
            "".join(
                f"{i} {j} {k} 3 1 0 100390 16.217 -0.59825 0.78734 1.1e-6 1.7322 471.18 2.85 0.15 "
                f"2.4799 {repulsions.get(i + j, 1830.8)}\n"
                for i, j, k in product("AB", repeat=3)
            )
        )
        fix = "fix bc all multipole_bc tolerance none radius 9 file result.yaml"
        return lmp(silicon.cell(200), remove(0, 0, 0, "box"), fix, MINIMIZE, REPORT)

    lines = "pair_style tersoff\npair_coeff * * AB.tersoff A B"
    silicon = Potential("AB", "tersoff", (), lines, "zincblende", (5.43200520397,), types=2)
    smooth = solve(0.0)
    assert smooth.yaml["site_noise"] == 0 and not smooth.warnings
    run = solve(1e-4)
    assert any("depends on the order of the atoms" in warning for warning in run.warnings)
    miss = abs(run.last.energy - smooth.last.energy)
    assert smooth.last.error < miss < run.last.error < 30 * miss


def test_spline_table_is_exact_and_linear_table_has_a_wider_error_bar(lmp):
    host = Host("fcc", 3.66, 4.85, "morse 4.85", "0.3429 1.3588 2.7")
    deck = host.ball(11), VACANCY
    smooth = lmp(*deck, "pair_write 1 1 3000 r 1.5 4.85 morse.table M", EXACT, SOLVE, REPORT)
    table = "pair_style table {} 2000\npair_coeff 1 1 morse.table M"
    fix = f"{EXACT} tolerance none"
    spline, linear = (
        lmp(*deck, table.format(kind), fix, SOLVE.replace("1e-6", "1e-10"), REPORT)
        for kind in ("spline", "linear")
    )
    assert spline.last.energy == pytest.approx(smooth.last.energy, abs=1e-6)
    assert "does not match its forces" not in spline.text
    assert "does not match its forces" in linear.text
    miss = abs(linear.last.energy - smooth.last.energy)
    assert 0.5 * miss < linear.last.error < 30 * miss
    assert linear.last.evaluations < 100
