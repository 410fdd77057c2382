"""A tungsten vacancy through LAMMPS's Python module: ../build/bin/python vacancy.py [PLUGIN]"""

import sys
from pathlib import Path

from lammps import LMP_STYLE_GLOBAL, LMP_TYPE_VECTOR, lammps

BUILT_PLUGIN = Path(__file__).resolve().parents[1] / "build" / "multipolebcplugin.so"
DECK = """
units metal
lattice bcc 3.143390028546
region box block 0 18 0 18 0 18
create_box 1 box
create_atoms 1 box
pair_style eam/fs
pair_coeff * * W_marinica4.eam.fs W
group first id 1
delete_atoms group first
fix bc all multipole_bc order auto predictor lattice
minimize/multipole 0 1e-8 1000 1000 precon yes
"""


def main() -> None:
    lmp = lammps(cmdargs=["-screen", "none", "-log", "none"])
    if not lmp.has_style("fix", "multipole_bc"):
        lmp.command(f'plugin load "{sys.argv[1] if len(sys.argv) > 1 else BUILT_PLUGIN}"')
    lmp.commands_string(DECK)
    # Row n is f_bc[n+1].
    outputs = [lmp.extract_fix("bc", LMP_STYLE_GLOBAL, LMP_TYPE_VECTOR, row) for row in range(12)]
    lmp.close()
    print(f"formation energy {outputs[0]:.8f} +/- {outputs[10]:.1e} eV")
    print("dipole xx yy zz xy xz yz", *(f"{value:.4f}" for value in outputs[1:7]), "eV")


if __name__ == "__main__":
    main()
