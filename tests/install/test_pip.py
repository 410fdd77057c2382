"""`pip install` of the wheel, and of a git URL."""

import shutil
import sys
import sysconfig
from pathlib import Path

import pytest
from installing import BUILD, CMAKE, SOURCE, VACANCY, assert_vacancy_relaxed, run

PIP_INSTALL = ("-m", "pip", "install", "--no-cache-dir")
CALLS = """
import numpy as np
from ase import Atoms
from ase.build import bulk
import multipole_bc

a, copper = 3.614925065888, ("eam/alloy", "* * Cu_mishin1.eam.alloy Cu")
atoms = bulk("Cu", a=a) * (4, 4, 4)
del atoms[0]
assert abs(multipole_bc.solve(atoms, *copper).formation_energy - 1.2722455) < 1e-6
hop = multipole_bc.barrier(atoms, *copper, moves={0: (0, 0, 0)})
assert abs(hop.barrier - 0.6887001) < 1e-6

atoms += Atoms("Cu2", [[0.3 * a, 0, 0], [-0.3 * a, 0, 0]])
atoms.rotate("x", (1, 2, 2), rotate_cell=True)
dipole = 18.94265 * np.eye(3) + (18.48913 - 18.94265) * np.outer([1, 2, 2], [1, 2, 2]) / 9
assert np.abs(multipole_bc.solve(atoms, *copper, ranks=2).dipole - dipole).max() < 2e-3
print(multipole_bc.__file__)
"""


def install_wheel(venv):
    """Borrows LAMMPS and ASE from the build's environment, which saves a large download."""
    run(CMAKE, "--build", BUILD, "--target", "wheel", cwd=BUILD)
    wheel = max((BUILD / "dist").glob("*.whl"), key=lambda path: path.stat().st_mtime)
    run(sys.executable, "-m", "venv", "--without-pip", venv, cwd=BUILD)
    (site_packages,) = venv.glob("lib/python*/site-packages")
    (site_packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(venv / "bin/python", *PIP_INSTALL, "--no-index", wheel, cwd=venv)

    launcher = venv / "bin/lmp"
    launcher.write_text("from lammps.executable import lmp\nlmp()\n")
    return [venv / "bin/python", launcher]


def install_from_git(venv):
    run(sys.executable, "-m", "venv", venv, cwd=BUILD)
    run(venv / "bin/python", *PIP_INSTALL, f"git+{SOURCE.as_uri()}", cwd=venv)
    return [venv / "bin/lmp"]


@pytest.fixture(
    scope="module",
    params=[install_wheel, pytest.param(install_from_git, marks=pytest.mark.rebuild)],
)
def installation(request, tmp_path_factory):
    venv = tmp_path_factory.mktemp("an environment")
    lmp = request.param(venv)
    return venv / "bin/python", lmp


def test_fix_and_table_are_simply_there(installation, tmp_path):
    _, lmp = installation
    assert_vacancy_relaxed(run(*lmp, cwd=tmp_path, stdin=VACANCY).stdout)


def test_python_module_has_them_too(installation, tmp_path):
    python, _ = installation
    program = "import sys, lammps; lammps.lammps().commands_string(sys.stdin.read())"
    assert_vacancy_relaxed(run(python, "-c", program, cwd=tmp_path, stdin=VACANCY).stdout)


def test_calls_give_the_reference_values_from_a_typed_package(installation, tmp_path):
    python, _ = installation
    package = Path(run(python, "-W", "error::UserWarning", "-c", CALLS, cwd=tmp_path).stdout).parent
    assert package.is_relative_to(python.parents[1]) and (package / "py.typed").is_file()
    assert not list(tmp_path.iterdir())


def test_shipped_example_runs_from_a_copy(installation, tmp_path):
    python, lmp = installation
    shipped = Path(run(python, "-m", "multipole_bc", "examples", cwd=tmp_path).stdout.strip())
    examples = shutil.copytree(shipped, tmp_path / "examples")
    assert "3.816" in run(*lmp, "-in", "in.vacancy", cwd=examples).stdout


def test_users_potentials_come_first_and_stock_ones_are_found(installation, tmp_path):
    python, _ = installation
    program = "import os, lammps; print(os.environ['LAMMPS_POTENTIALS'])"
    output = run(python, "-c", program, cwd=tmp_path, env={"LAMMPS_POTENTIALS": tmp_path}).stdout
    own, *added = map(Path, output.strip().split(":"))
    assert own == tmp_path
    assert any((folder / "Cu_mishin1.eam.alloy").is_file() for folder in added)
