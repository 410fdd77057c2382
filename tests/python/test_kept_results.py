"""What the plugin keeps from call to call never shows in a result, down to the last bit."""

from pathlib import Path

import pytest
from ase import Atoms
from ase.build import bulk
from running import BUILD

from multipole_bc._kept import KeptLammps

pytestmark = pytest.mark.slow

# Only nearest neighbours interact, which makes each call quick.
MORSE = "morse/smooth/linear 3.4"
HOST = "Cu Cu 0.4 3 2.55 3.4"
BOND = 2.56
COSTS = ("seconds", "megabytes", "force_evaluations", "atoms_evaluated")


def potential(host=HOST, solute="0.3 3 2.6 3.4"):
    return MORSE, [host, f"Cu Ag {solute}", f"Ag Ag {solute}"]


def cell(structure="fcc", bond=BOND):
    if structure == "hcp":
        return bulk("Cu", "hcp", a=bond, c=bond * (8 / 3) ** 0.5) * (4, 4, 3)
    return bulk("Cu", a=bond * 2**0.5, cubic=True) * 3


def with_solute(atoms, index=0, mass=107.9):
    atoms = Atoms(atoms)
    atoms.symbols[index] = "Ag"
    atoms.set_masses([mass if symbol == "Ag" else 63.5 for symbol in atoms.symbols])
    return atoms


def without_costs(data):
    if isinstance(data, list):
        return [without_costs(entry) for entry in data]
    if not isinstance(data, dict):
        return data
    return {key: without_costs(value) for key, value in data.items() if key not in COSTS}


def evaluations(result):
    return result.data["force_evaluations"]


def after(first, second, **keywords):
    """Return the second call's result after the first, and in a process of its own."""
    with KeptLammps() as kept:
        kept.warns = False
        kept.solve(first[0], *first[1], **keywords)
        later = kept.solve(second[0], *second[1], **keywords)
        kept.close()
        alone = kept.solve(second[0], *second[1], **keywords)
    assert without_costs(later.data) == without_costs(alone.data)
    return later, alone


@pytest.mark.parametrize(
    ("structure", "keywords"),
    [
        ("fcc", {"host": "relaxed"}),
        ("hcp", {}),
        pytest.param(
            "fcc",
            {"ranks": 2},
            marks=pytest.mark.skipif(not (BUILD / "bin/mpiexec").exists(), reason="serial LAMMPS"),
        ),
    ],
)
def test_another_defect_at_another_place_takes_the_kept_host(structure, keywords):
    vacancy = cell(structure)
    del vacancy[17]
    vacancy.rattle(1e-3)
    vacancy.translate((0.3, -1.1, 0.7))
    first = with_solute(cell(structure)), potential()
    later, alone = after(first, (vacancy, potential()), stability="ignore", **keywords)
    assert evaluations(later) < evaluations(alone)


@pytest.mark.parametrize(
    "second",
    [
        (with_solute(cell()), potential("Cu Cu 0.400001 3 2.55 3.4")),
        (with_solute(cell(bond=BOND + 1e-7)), potential()),
    ],
    ids=["potential", "lattice"],
)
def test_slightly_other_host_is_probed_anew(second):
    later, alone = after((with_solute(cell()), potential()), second, stability="ignore")
    assert evaluations(later) >= evaluations(alone)


def test_vibrations_serve_again_only_for_the_same_masses_and_potential():
    def vibrating(mass=107.9, solute="0.3 3 2.6 3.4"):
        atoms = with_solute(cell(), mass=mass)
        keywords = {"vibrations": True, "entropy_tolerance": 0.05, "log": "log"}
        result = kept.solve(atoms, *potential(solute=solute), **keywords)
        return without_costs(result.data), "measures the Hessian" in Path("log").read_text()

    with KeptLammps() as kept:
        kept.warns = False
        first, _ = vibrating()
        assert vibrating(solute="0.3001 3 2.6 3.4")[1]
        heavy = vibrating(mass=200)
        assert vibrating() == (first, False)
        kept.close()
        assert vibrating(mass=200) == heavy
