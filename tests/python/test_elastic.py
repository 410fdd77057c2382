"""A defect's strain field, its energy in a strain, and the interaction of two defects."""

import dataclasses
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from cases import CU
from running import PLUGIN, run_command
from structures import COPPER, TURN, dumbbell, turned, vacancy
from study.volterra import cubic_constants
from test_calls import quick
from test_load import STORED, quietly

from multipole_bc import InputError, MultipoleError, MultipoleWarning, solve

SHEAR_MODULUS, POISSON = 0.4, 0.3
POINTS = 40 * np.array([[1, 0, 0], [0.3, -0.8, 0.6], [2, 2, 1]])
STRAIN = 1e-3 * np.array([[1, 0.5, 0], [0.5, -2, 0.7], [0, 0.7, 0.4]])


@cache
def solved(structure):
    return solve(structure(), *COPPER, stability="ignore")


def in_host(defect, constants):
    """The constants are in eV/Å³."""
    constants = constants * defect.units.to_pressure
    host = dataclasses.replace(defect.host, elastic_constants=constants, stress=np.zeros((3, 3)))
    return dataclasses.replace(defect, host=host)


def isotropic(dipole, **changes):
    lame = 2 * SHEAR_MODULUS * POISSON / (1 - 2 * POISSON)
    constants = cubic_constants(lame + 2 * SHEAR_MODULUS, lame, SHEAR_MODULUS)
    return dataclasses.replace(in_host(solved(vacancy), constants), dipole=dipole, **changes)


def kelvin(x):
    r = np.linalg.norm(x)
    shape = (3 - 4 * POISSON) * np.eye(3) + np.outer(x, x) / r**2
    return shape / (16 * np.pi * SHEAR_MODULUS * (1 - POISSON) * r)


def slope(function, x):
    """The derivative's index is the last."""
    return np.stack([function(x + h) - function(x - h) for h in 5e-3 * np.eye(3)], -1) / 1e-2


def test_strain_in_an_isotropic_host_is_that_of_kelvins_solution():
    dipole, centre = 1e3 * STRAIN, np.array([3.0, -1, 2])
    defect = isotropic(dipole, center=centre)
    strains = defect.strain_at(centre + POINTS)
    for point, strain in zip(POINTS, strains, strict=True):
        gradient = slope(lambda x: -np.einsum("ijk,jk", slope(kelvin, x), dipole), point)
        assert strain == pytest.approx((gradient + gradient.T) / 2, abs=1e-6 * abs(strain).max())
    assert defect.strain_at(centre + POINTS[1]) == pytest.approx(strains[1], rel=1e-6)
    assert defect.strain_at(np.empty((2, 0, 3))).shape == (2, 0, 3, 3)


def test_centres_of_dilatation_interact_only_through_a_polarisability():
    """Each causes a pure shear, with eps:eps = 6 (P / 4 pi C11 r^3)^2."""
    rigid = isotropic(5 * np.eye(3))
    soft = isotropic(2 * np.eye(3), polarizability=cubic_constants(90.0, 30.0, 30.0))
    c11 = 2 * SHEAR_MODULUS * (1 - POISSON) / (1 - 2 * POISSON)
    expected = -30 * 6 * (5 / (4 * np.pi * c11 * np.linalg.norm(POINTS, axis=1) ** 3)) ** 2
    assert rigid.interaction_energy(rigid, POINTS) == pytest.approx(np.zeros(3), abs=1e-15)
    assert rigid.interaction_energy(soft, POINTS) == pytest.approx(expected, rel=1e-6, abs=0)
    assert soft.interaction_energy(rigid, -POINTS) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.slow
def test_interaction_is_that_of_both_defects_solved_as_one():
    separation = np.array([5 * CU.a, 0, 0])
    atoms = bulk("Cu", a=CU.a, cubic=True) * (12, 5, 5)
    del atoms[[0, np.argmin(np.linalg.norm(atoms.positions - separation, axis=1))]]
    atoms += Atoms("Cu2", separation + [[0.3 * CU.a, 0, 0], [-0.3 * CU.a, 0, 0]])
    both = solve(atoms, *COPPER, radius=25, center=separation / 2, stability="ignore")
    parts = [solve(one(), *COPPER, radius=20, stability="ignore") for one in (vacancy, dumbbell)]
    direct = both.formation_energy - sum(part.formation_energy for part in parts)
    with pytest.warns(MultipoleWarning, match="rough guide"):
        assert parts[0].interaction_energy(parts[1], separation) == pytest.approx(direct, rel=0.02)


def test_field_turns_with_the_atoms():
    plain, other = solved(dumbbell), solve(turned(dumbbell()), *COPPER, stability="ignore")
    energies = plain.interaction_energy(plain, POINTS)
    assert other.interaction_energy(other, POINTS @ TURN.T) == pytest.approx(energies, rel=1e-3)
    assert isinstance(plain.interaction_energy(plain, POINTS[0]), float)
    with pytest.raises(InputError, match="different lattice vectors"):
        plain.interaction_energy(other, POINTS)


def test_energy_in_a_strain_takes_engineering_shears():
    alpha = np.random.default_rng(0).normal(0, 50, (6, 6))
    alpha += alpha.T
    defect = solved(dumbbell)
    linear = defect.formation_energy - np.sum(defect.dipole * STRAIN)
    assert defect.energy_in_strain(STRAIN) == pytest.approx(linear, abs=1e-12)
    voigt = 1e-3 * np.array([1, -2, 0.4, 1.4, 0, 1])
    energies = dataclasses.replace(defect, polarizability=alpha).energy_in_strain([STRAIN] * 2)
    assert energies == pytest.approx([linear - voigt @ alpha @ voigt / 2] * 2, abs=1e-12)


def test_barrier_in_a_strain_has_only_the_orders_that_both_states_have():
    hop = quietly(STORED / "hop.yaml")
    hop = dataclasses.replace(
        hop,
        saddle=dataclasses.replace(hop.saddle, polarizability=np.eye(6)),
        end=dataclasses.replace(hop.end, polarizability=3 * np.eye(6)),
    )
    forth = hop.barrier - np.sum((hop.saddle_dipole - hop.start.dipole) * STRAIN)
    back = hop.saddle.energy_in_strain(STRAIN) - hop.end.energy_in_strain(STRAIN)
    assert hop.barrier_in_strain(STRAIN) == pytest.approx(forth, abs=1e-12)
    assert hop.barrier_in_strain(STRAIN, reverse=True) == pytest.approx(back, abs=1e-8)


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda one: one.energy_in_strain(np.triu(STRAIN)), "illegal_value"),
        (lambda one: one.energy_in_strain(np.eye(3) + STRAIN), "illegal_value"),
        (lambda one: one.energy_in_strain(np.zeros(6)), "illegal_value"),
        (lambda one: one.strain_at([np.nan, 0, 30]), "illegal_value"),
        (lambda one: one.strain_at([[30, 0, 0], one.center]), "inside_core"),
        (lambda one: one.interaction_energy(one, [1, 1, 0]), "inside_core"),
        (lambda one: one.interaction_energy(one.dipole, POINTS), "illegal_value"),
        (lambda one: one.interaction_energy(isotropic(one.dipole), POINTS), "hosts_differ"),
        (lambda one: one.interaction_energy(quick(), POINTS), "field_of_line"),
        (lambda _: quietly(STORED / "format2_line.yaml").strain_at(POINTS), "field_of_line"),
        (lambda one: in_host(one, cubic_constants(1, 2, 1)).strain_at(POINTS), "no_elastic_field"),
        (
            lambda one: in_host(one, cubic_constants(1.0001, 1, 1)).strain_at(POINTS),
            "no_elastic_field",
        ),
    ],
)
def test_what_has_no_elastic_answer_is_refused(call, code):
    with pytest.raises(MultipoleError) as caught:
        call(solved(vacancy))
    assert caught.value.code == code


def test_warning_near_the_core_names_the_callers_line():
    with pytest.warns(MultipoleWarning) as caught:
        solved(vacancy).strain_at([4, 0, 0])
    assert [(one.message.code, one.filename) for one in caught] == [("near_core", __file__)]


def test_file_that_is_not_this_plugin_is_named(monkeypatch):
    defect = solved(vacancy)
    other_library = np.random.mtrand.__file__
    for file, code in (
        (__file__, "plugin_not_opened"),
        (other_library, "plugin_of_another_release"),
    ):
        monkeypatch.setenv("MULTIPOLE_BC_PLUGIN", file)
        with pytest.raises(MultipoleError) as caught:
            defect.strain_at(POINTS)
        assert caught.value.code == code


def test_lammps_in_the_same_process_can_use_the_plugin_between_two_fields():
    pytest.importorskip("lammps")
    program = f"""if True:
        import multipole_bc
        defect = multipole_bc.load({str(STORED / "format2_cell.yaml")!r})
        before = defect.strain_at([50, 0, 0])
        from lammps import lammps
        engine = lammps(cmdargs=["-log", "none"])
        engine.commands_list([
            "plugin load {PLUGIN}", "region box block 0 9 0 9 0 9", "create_box 1 box",
            "fix bc all multipole_bc"])
        print("same:", (defect.strain_at([50, 0, 0]) == before).all())
        engine.command("unfix bc")
        engine.close()"""
    printed = run_command(Path(), sys.executable, "-c", program).text
    assert "same: True" in printed and "WARNING" not in printed
