import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent

PERFECT_CRYSTAL = """
units metal
lattice bcc 3.14
region box block 0 4 0 4 0 4
create_box 1 box
create_atoms 1 box
pair_style eam/fs
pair_coeff * * W_marinica4.eam.fs W
fix volume all box/relax iso 0
min_modify line quadratic
minimize 0 1e-10 200 2000
print "result $(lx/4) $(pe/atoms)"
"""


def test_table_is_what_the_program_writes(tmp_path):
    written = tmp_path / "table"
    subprocess.run([sys.executable, HERE / "write_w_marinica4.py", written], check=True)
    assert written.read_text().split("\n") == (HERE / "W_marinica4.eam.fs").read_text().split("\n")


def test_lattice_constant_and_cohesive_energy_are_the_published_ones(tmp_path):
    lmp = Path(os.environ["MULTIPOLE_BC_BUILD"]) / "bin" / "lmp"
    output = subprocess.check_output([lmp], input=PERFECT_CRYSTAL, cwd=tmp_path, text=True)
    a, e0 = map(float, re.search(r"^result (\S+) (\S+)$", output, re.MULTILINE).groups())
    # NIST Interatomic Potentials Repository.
    assert a == pytest.approx(3.14339003, abs=2e-8)
    assert e0 == pytest.approx(-8.89999581, abs=1e-8)
