"""Which atom type each element gets."""

from pathlib import Path

import pytest

from multipole_bc import InputError
from multipole_bc._potential import Potential
from potentials import POTENTIALS

HYBRID = ["* * eam/alloy Cu_mishin1.eam.alloy Cu NULL", "* * tersoff Si.tersoff NULL Si"]


def parse(style, lines, present, elements=None):
    return Potential.parse(style, lines, elements, present.split())


@pytest.mark.parametrize(
    ("style", "lines", "present", "types"),
    [
        ("eam/alloy", "* * NiAlH_jea.eam.alloy Al H Ni", "Ni Al", "Al H Ni"),
        ("pair_style sw", "pair_coeff * * Si.sw Si  # silicon\n", "Si", "Si"),
        ("eam", "1 1 Cu_u3.eam", "Cu", "Cu"),
        ("eam/alloy", "* * Cu_mishin1.eam.alloy Cu Cu", "Cu", "Cu Cu"),
        ("meam", "* * library.meam Ni4 Ni.meam Ni4", "Ni", "Ni"),
        ("meam", "* * library.meam Si C SiC.meam C Si", "C Si", "C Si"),
        ("meam", "* * library.meam Ni Al NULL Al Ni", "Ni", "Al Ni"),
        ("hybrid meam", "* * meam library.meam Ni NULL Ni NULL", "Ni He", "Ni He"),
        ("eim", "* * Na Cl ffield.eim Cl Na", "Na Cl", "Cl Na"),
        ("hybrid eam/alloy tersoff", [*HYBRID, "1 2 none"], "Si Cu", "Cu Si"),
        ("hybrid eam/alloy lj/cut 5", [HYBRID[0], "1*2 2 lj/cut 0.1 2"], "Ar Cu", "Cu Ar"),
        ("lj/cut 5", ["Kr Kr 1 1", "Ar Kr 1 1", "Ar Ar 1 1"], "Ar Kr", "Kr Ar"),
    ],
)
def test_types_follow_the_names(style, lines, present, types):
    potential = parse(style, lines, present)
    assert potential.elements == tuple(types.split())
    assert not potential.doubts


def test_lines_of_the_stock_potentials_give_their_number_of_types():
    named = 0
    for stock in POTENTIALS:
        lines = stock.lines.splitlines()
        coefficients = [line for line in lines if line.startswith("pair_coeff")]
        elements = parse(lines[0], coefficients, "").elements
        if "X" not in elements:
            named += 1
            assert len(elements) == stock.types, stock.name
    assert named > 0.85 * len(POTENTIALS)


def test_names_in_place_of_types_become_numbers():
    assert parse("lj/cut 5", "Ar Kr 1 2", "Ar", ["Kr", "Ar"]).coefficients == [["2", "1", "1", "2"]]


def test_symbol_with_a_range_stands_for_all_its_pairs():
    lines = parse("lj/cut 5", ["Kr * 1", "1*1 Kr 2", "2 * 3"], "Ar", ["Ar", "Kr"]).coefficients
    assert [" ".join(line) for line in lines] == ["2 1 1", "2 2 1", "1 2 2", "2 * 3"]


def test_file_that_is_named_like_an_element_is_no_type():
    Path("Cu01").touch()
    assert parse("eam/alloy", "* * Cu01 Cu", "Cu").elements == ("Cu",)


def test_elements_that_contradict_the_names_are_doubted():
    (doubt,) = parse("eam/alloy", "* * NiAlH_jea.eam.alloy Ni Al", "Ni", ["Al", "Ni"]).doubts
    assert "type 2 Ni, but pair_coeff gives it the potential of Al" in doubt


@pytest.mark.parametrize(
    ("lines", "present", "elements", "message"),
    [
        ("* * Cu_mishin1.eam.alloy Cu", "Cu Ag", None, "atoms have Ag"),
        (["1 1 1 1", "2 2 1 1"], "Ar Kr", None, "give elements="),
        ("* * SiCGe.tersoff Si(D) Si(B)", "Si", None, "Types 1 and 2 are both Si"),
        (["* * a.b Cu NULL", "* * a.b Si"], "Cu", None, "different numbers"),
        (["* * a.b Cu", "* * a.b Si"], "Cu", None, "calls type 1"),
        ("* * 1 1", "Ar", ["argon"], "Illegal value"),
        ([], "Ar", None, "no potential"),
        (7, "Ar", None, "Give a string"),
    ],
)
def test_what_cannot_be_told_is_refused(lines, present, elements, message):
    with pytest.raises(InputError, match=message):
        parse("any", lines, present, elements)
