"""Makes the crystal that the command's first argument names: an element, or a structure file."""

from __future__ import annotations

import re
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import ase.build
import ase.io.formats
import ase.neighborlist
import numpy as np
from ase import Atoms
from ase.data import atomic_masses, atomic_numbers, chemical_symbols

from multipole_bc._checks import positive_number
from multipole_bc._document import encoding_of
from multipole_bc._files import is_pipe_or_device
from multipole_bc._potential import UNKNOWN
from multipole_bc._survey.prototypes import CUBIC, measured_state, prototype, usual_bond_length
from multipole_bc.errors import FormatError, InputError

_formats: Any = ase.io.formats
_bulk: Any = ase.build.bulk

# People give these formats any name, so their first lines tell them.
_MARKS = {
    "lammps-dump-text": r"\A\s*ITEM: ",
    "lammps-data": r"(?m)^[^#\n]*\sxlo\s+xhi\b",
    "cif": r"(?mi)^\s*_cell[_.]length_a\b",
    "extxyz": r"\A\s*\d+\s*\n.*(?i:Lattice)\s*=",
    "vasp": r"\A.*\n\s*[-+.\d].*\n(\s*([-+.\deE]+\s+){2}[-+.\deE]+.*\n){3}(.*\n){1,3}?\s*[DdCcKk]",
}
# A mass names an element if it is so near to the element's, as a share. Potential files differ by
# 1e-3, and a mass of 1 that stands for none misses that of hydrogen by 8e-3.
_SAME_MASS = 3e-3
_TWINS = 0.05  # Rounding to three decimals parts the images of one atom by less, in Å.


def crystal_from(
    name: str, types: Sequence[str], lattice: str | None = None, a: float | None = None
) -> Atoms:
    """`types` has the element of each atom type, for a file of LAMMPS that does not name them."""
    path = Path(name).expanduser()
    is_formula = re.fullmatch(r"([A-Z][a-z]?\d*)+", name) and all(
        symbol in chemical_symbols[1:] for symbol in re.findall(r"[A-Z][a-z]?", name)
    )
    if is_formula and not path.is_file():
        return _built(name, lattice, a)
    if not path.is_file() or is_pipe_or_device(path):
        raise _no_crystal(f"{name} is neither a chemical symbol nor a file", "Check its spelling")
    if lattice is not None or a is not None:
        raise _no_crystal(f"The file {name} has its own lattice", "Leave out --lattice and -a")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # ASE remarks on details of CIF files.
            return _read(path, types)
    except (InputError, PermissionError):
        raise
    except Exception as error:  # Each of ASE's readers fails in its own way.
        raise FormatError(
            f"Cannot read a crystal from {name} ({type(error).__name__}: {error}). Give a whole "
            "CIF, POSCAR, extended XYZ, LAMMPS data or dump file, or another that ASE reads.",
            code="structure_unreadable",
            values={"file": name},
        ) from None


def _no_crystal(cause: str, remedy: str) -> InputError:
    return InputError(f"{cause}. {remedy}.", code="no_crystal")


def _built(formula: str, lattice: str | None, a: float | None) -> Atoms:
    is_element = formula in chemical_symbols
    measured = measured_state(formula).get("symmetry") if is_element else None
    if a is not None:
        a = positive_number(a, "-a")
    elif is_element and lattice in (*CUBIC, "hcp") and lattice != measured:
        a = float(np.linalg.norm(prototype(lattice, formula, usual_bond_length(formula)).cell[0]))
    is_known = lattice is not None or measured not in (None, "atom", "diatom")
    try:
        if is_known:
            atoms: Atoms = _bulk(formula, lattice, a=a)
            return atoms
    except (ValueError, KeyError, RuntimeError, TypeError, AssertionError):
        pass
    raise _no_crystal(
        f"Cannot build a {lattice or 'simple'} crystal of {formula}",
        "Give a --lattice that fits it, for a compound with -a, or give a structure file",
    )


def _read(path: Path, types: Sequence[str]) -> Atoms:
    with _formats.open_with_compression(str(path), "rb") as file:
        content = file.read()
    text = content.decode(encoding_of(content), errors="replace")
    if not text.strip():
        raise ValueError("it is empty")
    # Text that is copied from a web page has no-break spaces, which hide a box's tilt from ASE.
    text = "\n".join(text.replace("\N{NO-BREAK SPACE}", " ").splitlines()).rstrip() + "\n"
    kind = next((kind for kind, mark in _MARKS.items() if re.search(mark, text)), None)
    if kind is None and "\0" in text:
        return _read_by_ase(path, None)
    with tempfile.TemporaryDirectory(prefix="multipole_bc-") as folder:
        plain = Path(folder, _formats.get_compression(path.name)[0])
        plain.write_text(text, encoding="utf-8")
        if kind == "lammps-data":
            return _read_data_file(plain, text, types)
        atoms = _read_by_ase(plain, kind)
    if kind == "cif":
        return _without_twins(atoms)
    if kind == "lammps-dump-text" and not re.search(r"ITEM: ATOMS.* element\b", text):
        # Without names or masses, ASE takes each type for an atomic number.
        has_masses = re.search(r"ITEM: ATOMS.* mass\b", text)
        return atoms if has_masses else _named(atoms, atoms.numbers.tolist(), types, {})
    return atoms


def _read_by_ase(path: Path, kind: str | None, **options: object) -> Atoms:
    atoms: Atoms = _formats.read(path, format=kind, do_not_split_by_at_sign=True, **options)
    return atoms


def _read_data_file(path: Path, text: str, types: Sequence[str]) -> Atoms:
    """An element comes from a type's label, its comment or its mass, or else from the potential."""
    labels = {row.split()[1]: row.split()[0] for row in _section(text, "Atom Type Labels")}
    own = {}
    for row in _section(text, "Masses"):
        kind, mass, *comment = row.replace("#", " ").split()
        named = next((word for word in comment if word in atomic_numbers), None)
        own[labels.get(kind, kind)] = named or _of_mass(mass, types)
    own |= {number: label for label, number in labels.items() if label in atomic_numbers}
    # ASE reads only the box and the atoms, with numbers in the place of labels.
    rows = [
        [labels.get(w, w) for w in row.split("#")[0].split()] for row in _section(text, "Atoms")
    ]
    style = re.search(r"(?m)^[ \t]*Atoms[ \t]*#[ \t]*(\w+)", text)
    header = re.split(r"\n(?=[ \t]*[A-Z])", text)[0].splitlines()
    lines = [*header, "", "Atoms", "", *map(" ".join, rows), ""]
    path.write_text("\n".join(lines), encoding="utf-8")
    atom_style = style[1] if style else _style_of(rows)
    atoms = _read_by_ase(path, "lammps-data", atom_style=atom_style, Z_of_type=_EachType())
    return _named(atoms, atoms.arrays["type"].tolist(), types, own)


def _style_of(rows: Sequence[Sequence[str]]) -> str | None:
    """ASE tells each style from its columns, except that charge and molecular both have six."""
    if len(rows[0]) not in (6, 9):
        return None
    return "molecular" if all(row[2].isdigit() and int(row[2]) for row in rows) else "charge"


def _without_twins(atoms: Atoms) -> Atoms:
    """The symmetry of a CIF file makes several atoms of one whose 1/3 is rounded to 0.333."""
    neighbor_list: Any = ase.neighborlist.neighbor_list
    first, second = neighbor_list("ij", atoms, _TWINS)
    twins = second[(first < second) & (atoms.numbers[first] == atoms.numbers[second])]
    single: Atoms = atoms[np.setdiff1d(np.arange(len(atoms)), twins)]
    return single


class _EachType(dict[int, int]):
    """This map gives each type no element, so that ASE does not guess one."""

    def __missing__(self, kind: int) -> int:
        return 0


def _section(text: str, title: str) -> list[str]:
    found = re.search(rf"(?m)^[ \t]*{title}[ \t]*(?:#.*)?\n\s*\n((?:.*\S.*\n)+)", text)
    rows = found[1].splitlines() if found else []
    return [row for row in rows if not row.lstrip().startswith("#")]


def _of_mass(mass: str, preferred: Sequence[str]) -> str | None:
    misses = np.abs(atomic_masses / float(mass) - 1)
    fitting = [chemical_symbols[n] for n in np.argsort(misses) if n and misses[n] < _SAME_MASS]
    return min(fitting, key=lambda element: element not in preferred, default=None)


def _named(
    atoms: Atoms, numbers: Sequence[int], types: Sequence[str], own: dict[str, str | None]
) -> Atoms:
    elements = {}
    for number in sorted(set(numbers)):
        of_potential = types[number - 1] if number <= len(types) else UNKNOWN
        elements[number] = own.get(str(number)) or of_potential
        if elements[number] == UNKNOWN:
            raise InputError(
                f"Neither the file nor pair_coeff names the element of atom type {number}. Give "
                "--elements, with the chemical symbol of each type.",
                code="type_has_no_element",
                values={"type": number},
            )
    symbols = [elements[number] for number in numbers]
    return Atoms(symbols, atoms.positions, cell=atoms.cell, pbc=atoms.pbc)
