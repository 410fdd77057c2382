"""Each isotope gets an atom type of its own, with the potential of its element."""

import pytest
from ase import Atoms

from multipole_bc import InputError
from multipole_bc._isotopes import AtomTypes
from multipole_bc._potential import Potential


def types_of(style, lines, elements="Cu Ar", masses=(65, 63, 63, 40)):
    atoms = Atoms("Cu3Ar", masses=masses)
    return AtomTypes.by_isotope(atoms, Potential.parse(style, lines, elements, ["Cu", "Ar"]))


def test_isotopes_follow_each_other_with_the_commonest_first():
    types = types_of("lj/cut 5", "* * 1 1", masses=(65, 63, 63 + 1e-9, 40))
    assert types.of_atoms == [2, 1, 1, 3]
    assert types.masses == {1: 63, 2: 65, 3: 40}
    assert types.potential.elements == ("Cu", "Cu", "Ar")


@pytest.mark.parametrize(
    ("style", "lines", "expected"),
    [
        ("eam/alloy", "* * a.b Cu Ar", "* * a.b Cu Cu Ar"),
        ("meam", "* * a.b Ar Cu NULL Cu Ar", "* * a.b Ar Cu NULL Cu Cu Ar"),
        ("eim", "* * Ar Cu a.b Cu Ar", "* * Ar Cu a.b Cu Cu Ar"),
        ("morse 5", ["* * 7", "Cu Cu 8", "2 1 9"], "* * 7, 1*2 1*2 8, 1*2 3*3 9"),
        ("morse 5", ["1 * 8", "2* 2* 9"], "1*2 1*3 8, 3*3 3*3 9"),
        (
            "hybrid sw zbl 3 4",
            ["* * sw a.b Cu NULL", "* 2 zbl 9"],
            "* * sw a.b Cu Cu NULL, 1*3 3*3 zbl 9",
        ),
    ],
)
def test_lines_of_the_potential_cover_the_new_type(style, lines, expected):
    assert ", ".join(map(" ".join, types_of(style, lines).potential.coefficients)) == expected


def test_style_that_takes_numbers_for_elements_gets_no_new_type():
    assert types_of("deepmd a.pb", "* *", masses=(63, 63, 63, 40)).of_atoms == [1, 1, 1, 2]
    with pytest.raises(InputError, match="Name the element of each type"):
        types_of("deepmd a.pb", "* *")


def test_hybrid_that_would_lose_eam_between_two_isotopes_is_refused():
    with pytest.raises(InputError, match="eam/alloy in place of eam"):
        types_of("hybrid/overlay eam lj/cut 4", ["* * lj/cut 1 2", "1 1 eam Cu_u3.eam"])


@pytest.mark.parametrize("mass", [0, -1, float("nan"), float("inf")])
def test_impossible_mass_is_refused(mass):
    with pytest.raises(InputError, match="the mass of atom 1"):
        types_of("lj/cut 5", "* * 1 1", masses=(63, mass, 63, 40))
