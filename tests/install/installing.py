"""What the installation tests share."""

import os
import re
import subprocess
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["MULTIPOLE_BC_BUILD"])
CMAKE = os.environ.get("CMAKE_COMMAND", "cmake")
LMP = BUILD / "bin" / "lmp"

# Has no `plugin load`, so it runs only where the plugin is found by itself.
VACANCY = """
units metal
boundary f f f
lattice bcc 3.143390028546
region box block -9 9 -9 9 -9 9
create_box 1 box
region ball sphere 0 0 0 8.5
create_atoms 1 region ball
region site sphere 0 0 0 0.1
delete_atoms region site
pair_style eam/fs
pair_coeff * * W_marinica4.eam.fs W
fix bc all multipole_bc order 2
minimize/multipole 0 1e-6 1000 1000
print "formation energy $(f_bc[1])"
"""


def run(*command, cwd, stdin="", env=None, check=True):
    """Run without the settings through which bin/python would give the build tree away."""
    inherited = ("LAMMPS_POTENTIALS", "LAMMPS_PLUGIN_PATH", "LD_LIBRARY_PATH", "PYTHONPATH")
    inherited += ("MULTIPOLE_BC_PLUGIN", "MULTIPOLE_BC_LMP", "MULTIPOLE_BC_MPIEXEC")
    clean = {name: value for name, value in os.environ.items() if name not in inherited}
    result = subprocess.run(
        command,
        cwd=cwd,
        input=stdin,
        env=clean | {name: str(value) for name, value in (env or {}).items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1800,
    )
    assert not check or result.returncode == 0, result.stdout
    return result


def assert_vacancy_relaxed(output):
    energy = re.search(r"^formation energy ([-\d.]+)$", output, re.MULTILINE)
    assert energy, output
    assert abs(float(energy[1]) - 3.81634) < 1e-3
