"""A stored survey of format 1 stays readable, and its table answers as the manual says.

Its crystal is fcc with bonds to the first neighbours only. This call has written it:

    survey(bulk("Ar"), "lj/smooth/linear 5.0", "Ar Ar 0.2 3.4", parts=["pairs", "jumps"], shells=1,
           search=False, tolerance=0.01, entropy_tolerance=0.1, folder="argon")
"""

import shutil
import sys
import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from multipole_bc import FormatError, InputError, MultipoleError, MultipoleWarning, compare, load
from multipole_bc.__main__ import main

ARCHIVE = Path(__file__).with_name("stored_survey.tar.xz")
INDEX = Path("argon/survey.yaml")


@pytest.fixture(autouse=True)
def argon(folders, monkeypatch):
    monkeypatch.setenv("MULTIPOLE_BC_LMP", "/nowhere")
    Path("argon/results").mkdir(parents=True)
    with tarfile.open(ARCHIVE) as archive:
        for member in archive:
            Path(member.name).write_bytes(archive.extractfile(member).read())


def edit(old, new):
    INDEX.write_text(INDEX.read_text().replace(old, new))


def test_table_has_the_energies_of_broken_bonds_and_the_walk_of_a_vacancy():
    table = load("argon")
    bond, a = -table.host.energy_per_atom / 6, 2**0.5 * table.crystal.bond_length
    assert table.lowest("vacancy", "Ar", "Ar").formation_energy == pytest.approx(6 * bond)
    (pair,) = table.pairs("vacancy", "Ar", "vacancy", "Ar")
    assert (pair.binding_energy, pair.direction) == (pytest.approx(bond), "⟨110⟩")
    (hop,) = table.jumps("vacancy", "Ar")
    assert hop.barrier == pytest.approx(0.4879155)
    expected = a**2 * hop.jump_rate(800) * np.eye(3)
    assert table.diffusivity("vacancy", "Ar", 800) == pytest.approx(expected, abs=1e-6)

    for ask, arguments, code in [
        (table.lowest, ("divacancy", "Ar"), "illegal_value"),
        (table.lowest, ("vacancy", "Ar", "Kr"), "not_in_survey"),
        (table.pairs, ("vacancy", "Ar", "substitution", "Kr"), "not_in_survey"),
        (table.diffusivity, ("interstitial", "Ar", 800), "not_in_survey"),
    ]:
        with pytest.raises(InputError) as error:
            ask(*arguments)
        assert error.value.code == code
    saddles = replace(table, entries=[replace(table.entries[0], is_lowest=False)])
    with pytest.raises(InputError, match="no minimum"):
        saddles.lowest("vacancy", "Ar")


def test_unfinished_survey_says_so():
    edit("complete: true\nname", "complete: false\nname")
    with pytest.warns(MultipoleWarning, match="UNFINISHED"):
        assert not load("argon").complete


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("survey_format: 1", "survey_format: 2", "survey_too_new"),
        ("entries:", "entries: [", "survey_damaged"),
        ("is_lowest: true", "is_lowest: 3", "survey_damaged"),
        ("key: vacancy-Ar-rate01", "key: ../results/vacancy-Ar-rate01", "survey_damaged"),
        ("key: vacancy-Ar-rate01", "key: missing", "survey_damaged"),
    ],
)
def test_damaged_folder_is_refused(old, new, code):
    edit(old, new)
    with pytest.raises(FormatError) as error:
        load("argon")
    assert error.value.code == code


@pytest.mark.slow
def test_comparison_tells_apart_two_surveys_of_one_name(monkeypatch):
    shutil.copytree("argon", "copy")
    monkeypatch.setattr(sys, "argv", ["multipole_bc", "compare", "argon", "copy", "-o", "a.html"])
    main()
    page = Path("a.html").read_text("utf-8")
    assert "Lennard-Jones (argon)" in page
    assert "Lennard-Jones (copy)" in page


def test_comparison_leaves_a_survey_its_files():
    before = INDEX.read_bytes()
    with pytest.raises(MultipoleError, match="would replace"):
        compare(["argon"], INDEX)
    assert INDEX.read_bytes() == before
    with pytest.raises(InputError, match="a list"):
        compare("argon", "page.html")
