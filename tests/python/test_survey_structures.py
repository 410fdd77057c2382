"""The first argument of the command `survey`, as people save their structures."""

import gzip
import lzma
from pathlib import Path

import ase.io
import numpy as np
import pytest
from ase.build import bulk

from multipole_bc import FormatError, InputError
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._survey.structures import crystal_from

TYPES = ("Ni", "Al", "H")
DATA = """LAMMPS data file

2 atoms
2 atom types
0 2.88 xlo xhi
0 2.88 ylo yhi
0 2.88 zlo zhi
{}
Atoms # atomic

1 1 0 0 0
2 2 1.44 1.44 1.44
"""
DUMP = """ITEM: TIMESTEP
0
ITEM: NUMBER OF ATOMS
2
ITEM: BOX BOUNDS pp pp pp
0 2.88
0 2.88
0 2.88
ITEM: ATOMS id type {}
2 2 {}
1 1 {}
"""
SAVED = {
    "": lambda text: text.encode(),
    ".txt": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    ".16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    ".gz": lambda text: gzip.compress(text.encode()),
    ".xz": lambda text: lzma.compress(text.rstrip().encode()),
}


def read(text, types=TYPES):
    Path("structure").write_text(text)
    return crystal_from("structure", types)


@pytest.mark.parametrize("ending", SAVED)
@pytest.mark.parametrize("kind", ["cif", "vasp", "extxyz", "lammps-data"])
def test_file_is_read_whatever_its_name_and_encoding(kind, ending):
    atoms = bulk("NiAl", "cesiumchloride", a=2.88) * (1, 1, 2)
    options = {"specorder": ["Ni", "Al"]} if kind == "lammps-data" else {}
    ase.io.write("plain", atoms, format=kind, **options)
    Path(f"my b2@0K{ending}").write_bytes(SAVED[ending](Path("plain").read_text()))
    found = crystal_from(f"my b2@0K{ending}", TYPES)
    assert list(found.symbols) == list(atoms.symbols)
    np.testing.assert_allclose(found.positions, atoms.positions, atol=1e-6)
    np.testing.assert_allclose(found.cell[:], atoms.cell[:], atol=1e-6)


@pytest.mark.parametrize(
    ("masses", "symbols"),
    [
        ("", "NiAl"),
        ("\nMasses\n\n1 1\n2 1.0\n", "NiAl"),
        ("\nMasses\n\n1 26.98\n2 58.71\n", "AlNi"),
        ("\nMasses\n\n1 1 # Al\n2 1 #Ni\n", "AlNi"),
        ("\nMasses\n\n1 63.546\n2 26.98\n", "CuAl"),
        ("\nAtom Type Labels\n\n1 Al\n2 Ni\n", "AlNi"),
    ],
)
def test_data_file_names_its_elements_or_leaves_that_to_the_potential(masses, symbols):
    assert str(read(DATA.format(masses)).symbols) == symbols


@pytest.mark.parametrize(
    ("labels", "first", "second"),
    [
        ("", "1 2 0.5", "2 1 -0.5"),
        ("", "1 7 2", "2 7 1"),
        ("\nAtom Type Labels\n\n1 Ni\n2 Al\n\nMasses\n\nNi 1\nAl 1\n", "1 Al", "2 Ni"),
    ],
)
def test_data_file_may_have_other_columns_or_labels(labels, first, second):
    text = DATA.format(labels).replace(" # atomic", "")
    atoms = read(text.replace("1 1 0", f"{first} 0").replace("2 2 1.44", f"{second} 1.44"))
    assert str(atoms.symbols) == "AlNi"
    assert atoms.positions[1] == pytest.approx([1.44] * 3)


def test_symmetry_of_a_cif_file_does_not_double_a_rounded_atom():
    cell = zip("length_a length_b length_c".split(), (3.21, 3.21, 5.21))
    angles = zip("angle_alpha angle_beta angle_gamma".split(), (90, 90, 120))
    lines = ["data_Mg", "_symmetry_Int_Tables_number 194"]
    lines += [f"_cell_{name} {value}" for name, value in (*cell, *angles)]
    lines += ["loop_", "_atom_site_label", *(f"_atom_site_fract_{axis}" for axis in "xyz")]
    atoms = read("\n".join([*lines, "Mg1 0.333 0.667 0.25"]))
    assert (len(atoms), PerfectCrystal(atoms).space_group) == (2, "P6_3/mmc")


def test_dump_names_its_elements_or_leaves_that_to_the_potential():
    scaled = read(DUMP.format("xs ys zs", "0.5 0.5 0.5", "0 0 0"))
    assert str(scaled.symbols) == "NiAl"
    assert scaled.positions[1] == pytest.approx([1.44] * 3)
    named = read(DUMP.format("element x y z", "Ni 1.44 1.44 1.44", "Al 0 0 0"))
    assert str(named.symbols) == "AlNi"


def test_type_that_nothing_names_is_refused():
    with pytest.raises(InputError, match="atom type 2"):
        read(DATA.format(""), ["Ni"])


def test_rounded_coordinates_keep_their_symmetry():
    cell = "3.21 0 0\n-1.605 2.780 0\n0 0 5.21"
    atoms = read(f"Mg\n1.0\n{cell}\nMg\n2\nDirect\n0.333 0.667 0.25\n0.667 0.333 0.75\n")
    assert PerfectCrystal(atoms).space_group == "P6_3/mmc"


@pytest.mark.parametrize("text", ["", "no structure\n", DATA.format("")[:-20]])
def test_unreadable_file_is_named(text):
    with pytest.raises(FormatError, match="from structure"):
        read(text)


@pytest.mark.parametrize(
    ("name", "lattice", "a", "group"),
    [
        ("Fe", None, None, "Im-3m"),
        ("Fe", "fcc", None, "Fm-3m"),
        ("Ti", "bcc", 3.3, "Im-3m"),
        ("Cu", "hcp", None, "P6_3/mmc"),
        ("SiC", "zincblende", 4.36, "F-43m"),
    ],
)
def test_formula_gets_its_lattice(name, lattice, a, group):
    Path(name).mkdir()
    crystal = PerfectCrystal(crystal_from(name, (), lattice, a))
    assert crystal.space_group == group
    assert 1.8 < crystal.bond_length < 3


@pytest.mark.parametrize(
    ("name", "lattice"),
    [("cu", None), ("Cu.cif", None), ("H", None), ("GaN", None), ("GaN", "fcc")],
)
def test_name_that_gives_no_crystal_is_refused(name, lattice):
    with pytest.raises(InputError) as error:
        crystal_from(name, (), lattice)
    assert error.value.code == "no_crystal"


def test_no_break_spaces_do_not_hide_the_tilt():
    text = DATA.format("1.44 0 0 xy xz yz\n").replace(" ", "\N{NO-BREAK SPACE}")
    Path("pasted").write_text(text, encoding="utf-8")
    assert crystal_from("pasted", TYPES).cell[1, 0] == pytest.approx(1.44)


def test_stray_null_does_not_turn_types_into_atomic_numbers():
    text = DUMP.format("x y z", "1.44 1.44 1.44", "0 0 0") + "\0"
    assert list(read(text).symbols) == ["Ni", "Al"]


def test_empty_file_is_named_as_such():
    with pytest.raises(FormatError, match="it is empty"):
        read("")
