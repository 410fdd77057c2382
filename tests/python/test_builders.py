"""The builders give the defects that one would type, from any cell of a crystal."""

import contextlib
import io
import re

import numpy as np
import pytest
from ase.build import bulk, make_supercell
from ase.geometry import get_distances
from perfect_crystals import GAN, IDEAL_HCP, NI3AL, turned
from running import SOURCE

import multipole_bc
from multipole_bc import InputError, builders

A = 3.6
COPPER = bulk("Cu", a=A)


def distances_from(point, atoms):
    return np.sort(get_distances(point, atoms.positions, atoms.cell, True)[1][0])


@pytest.mark.parametrize(
    "crystal",
    [
        COPPER,
        bulk("Cu", a=A, cubic=True),
        make_supercell(COPPER, [[1, 0, 0], [5, 2, 0], [0, 3, -1]]),
    ],
)
def test_dumbbell_takes_cubic_indices_from_any_cell(crystal):
    before = crystal.copy()
    atoms = multipole_bc.builders.dumbbell(crystal, "1-10", "Ni")
    assert crystal == before
    assert str(atoms.symbols) == "Cu256Ni"
    assert atoms.cell[:] == pytest.approx(4 * A * np.eye(3))
    axis = atoms.positions[-1] - atoms.positions[-2]
    assert axis / np.linalg.norm(axis) == pytest.approx(np.array([1, -1, 0]) / 2**0.5)
    assert atoms.positions[-2:].mean(axis=0) == pytest.approx([2 * A] * 3)


def test_turned_crystal_keeps_its_axes():
    crystal = turned(bulk("Zr"))
    for indices, vector in (((2, -1, -1, 0), crystal.cell[0]), ("0001", crystal.cell[2])):
        atoms = builders.dumbbell(crystal, indices)
        axis = atoms.positions[-1] - atoms.positions[-2]
        assert axis / np.linalg.norm(axis) == pytest.approx(vector / np.linalg.norm(vector))


def test_large_cell_keeps_its_lattice_order_and_masses():
    crystal = NI3AL * 4
    crystal.set_cell(crystal.cell[:] * [1, 1, 1.0001], scale_atoms=True)
    crystal.set_masses(np.where(crystal.symbols == "Ni", 62.0, 27.0))
    atoms = builders.substitution(crystal, "Al")
    assert atoms.cell[:] == pytest.approx(crystal.cell[:], abs=1e-12)
    assert atoms.positions == pytest.approx(crystal.positions, abs=1e-9)
    (changed,) = np.flatnonzero(atoms.numbers != crystal.numbers)
    assert atoms.positions[changed] == pytest.approx(atoms.info["defect_positions"][0])
    assert set(zip(atoms.symbols, atoms.get_masses(), strict=True)) == {("Ni", 62), ("Al", 27)}


def test_size_and_repeat_choose_the_cell():
    assert len(builders.vacancy(COPPER, repeat=(3, 4, 5))) == 59
    assert len(builders.vacancy(COPPER, size=500)) == 499
    assert builders.vacancy(GAN, "N").symbols.formula.count() == {"Ga": 150, "N": 149}


@pytest.mark.parametrize(
    ("crystal", "name", "expected"),
    [
        (COPPER, "octahedral", [A / 2] * 6),
        (COPPER, "T", [A * 3**0.5 / 4] * 4),
        (bulk("Fe", a=3), "Tetrahedral", [3 * 5**0.5 / 4] * 4),
        (bulk("Si", a=5.4), "hexagonal", [5.4 * 11**0.5 / 8] * 6),
        (IDEAL_HCP, "BO", [3**0.5] * 3 + [3] * 6),
    ],
)
def test_interstitial_has_the_neighbours_of_the_closed_form(crystal, name, expected):
    atoms = builders.interstitial(crystal, name, "H")
    assert atoms[-1].symbol == "H"
    found = distances_from(atoms.positions[-1], atoms)[1 : len(expected) + 1]
    assert found == pytest.approx(expected)


def test_shells_of_fcc():
    shells = builders.shells(COPPER, count=9)
    assert [shell.multiplicity for shell in shells[:8]] == [12, 6, 24, 12, 24, 8, 48, 6]
    assert [2 * (shell.distance / A) ** 2 for shell in shells] == pytest.approx([*range(1, 10), 9])
    ninth = {(shell.direction, shell.multiplicity) for shell in shells[8:]}
    assert ninth == {("⟨110⟩", 12), ("⟨411⟩", 24)}


def test_reversed_pair_is_distinct_only_for_unlike_defects_in_a_polar_crystal():
    def counts(second):
        return sorted(one.multiplicity for one in builders.shells(GAN, "Ga vacancy", second, 2))

    assert counts("Ga vacancy") == [6, 6]
    assert counts("Mg on Ga") == [3, 3, 6]


@pytest.mark.parametrize(
    ("second", "shell", "distance", "count"),
    [("Al", 2, A, 255), ("Al", "9b", 3 * A / 2**0.5, 499), ("H on octahedral", 1, A / 2, 256)],
)
def test_pair_is_at_its_distance(second, shell, distance, count):
    atoms = builders.pair(COPPER, "vacancy", second, shell)
    hole = atoms.info["defect_positions"][0]
    assert len(atoms) >= count
    assert distances_from(hole, atoms[atoms.numbers == 29])[0] == pytest.approx(A / 2**0.5)
    assert distances_from(hole, atoms[atoms.numbers != 29]) == pytest.approx([distance])


@pytest.mark.parametrize(
    ("call", "code", "words"),
    [
        (lambda: builders.vacancy(GAN), "unknown_site", "'Ga', 'N'"),
        (lambda: builders.vacancy(COPPER, "Ni"), "unknown_site", "'Cu'"),
        (lambda: builders.interstitial(COPPER, "BO"), "unknown_site", "'tetrahedral'"),
        (lambda: builders.interstitial(NI3AL, "O", "H"), "unknown_site", "'octahedral (Ni6)'"),
        (lambda: builders.interstitial(NI3AL, "T"), "illegal_value", "'Al' or 'Ni'"),
        (lambda: builders.substitution(COPPER, "Cu"), "illegal_value", "another element"),
        (lambda: builders.dumbbell(COPPER, (1, 1, -2, 0)), "illegal_value", "three Miller"),
        (lambda: builders.dumbbell(COPPER, (0, 0, 0)), "illegal_value", "three Miller"),
        (lambda: builders.pair(COPPER, "hole"), "illegal_value", "'Cu vacancy'"),
        (lambda: builders.pair(COPPER, shell=9), "illegal_value", "along ⟨411⟩"),
        (lambda: builders.pair(COPPER, shell=0), "illegal_value", "from 1"),
        (lambda: builders.pair(COPPER, shell=4, repeat=4), "cell_too_small_for_defect", "64"),
        (lambda: builders.vacancy(COPPER, repeat=2), "cell_too_small_for_defect", "8 atoms"),
        (lambda: builders.vacancy(COPPER, repeat=500), "illegal_value", "up to"),
        (lambda: builders.vacancy(COPPER, size=99, repeat=4), "illegal_value", "either"),
    ],
)
def test_error_lists_the_choices(call, code, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        call()
    assert caught.value.code == code


@pytest.mark.slow
def test_divacancy_of_copper_has_the_binding_energy_of_large_periodic_cells():
    copper, crystal = ("eam/alloy", "* * Cu_mishin1.eam.alloy Cu"), turned(COPPER)
    single, double = (
        multipole_bc.solve(build(crystal), *copper, host="relaxed").formation_energy
        for build in (builders.vacancy, builders.pair)
    )
    assert 2 * single - double == pytest.approx(0.1456, abs=1e-4)


PAGE = (SOURCE / "docs/builders.md").read_text("utf-8")
RECIPES = re.findall(r"(?s)```python\n(.*?)```\n\n```text\n(.*?)```", PAGE)
NUMBER = re.compile(r"-?\d+\.\d+")


@pytest.mark.slow
@pytest.mark.parametrize(("code", "shown"), RECIPES, ids=["dumbbell", "binding", "interstitials"])
def test_recipe_prints_what_the_page_shows(code, shown):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(code, {})
    printed = output.getvalue()
    assert NUMBER.sub("", printed).split() == NUMBER.sub("", shown).split()
    for got, number in zip(NUMBER.findall(printed), NUMBER.findall(shown), strict=True):
        last_digit = 10.0 ** -len(number.partition(".")[2])
        assert float(got) == pytest.approx(float(number), abs=1.5 * last_digit)
