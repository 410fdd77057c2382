"""A vacancy's barrier under strain, from its two dipoles: ../build/bin/python strained_hop.py

One hop in the unstrained crystal gives the barrier at any small strain. Each is set beside the
barrier of a hop in the strained crystal itself.
"""

import argparse
import warnings

import numpy as np
from ase.build import bulk
from numpy.typing import NDArray

import multipole_bc

COPPER = "eam/alloy", "* * Cu_mishin1.eam.alloy Cu"
LATTICE_CONSTANT = 3.614925065888
# The hop is along [110].
KINDS = {
    "hydrostatic": np.eye(3),
    "xx": np.diag([1.0, 0, 0]),
    "zz": np.diag([0, 0, 1.0]),
    "xy": np.array([[0, 1.0, 0], [1.0, 0, 0], [0, 0, 0]]),
}


def vacancy_hop(strain: NDArray[np.float64], cells: int) -> multipole_bc.Hop:
    atoms = bulk("Cu", a=LATTICE_CONSTANT) * cells
    atoms.set_cell(atoms.cell[:] @ (np.eye(3) + strain), scale_atoms=True)
    del atoms[0]  # the atom that now comes first is its neighbour
    return multipole_bc.barrier(atoms, *COPPER, moves={0: (0, 0, 0)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=4, help="primitive cells along each edge")
    parser.add_argument("--strain", type=float, default=0.002)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    options = parser.parse_args()

    hop = vacancy_hop(np.zeros((3, 3)), options.cells)
    print(f"barrier {hop.barrier:.6f} +/- {hop.error:.0e} eV")
    print(f"strain of {options.strain:<6g}  from the dipoles (eV)  in the strained crystal (eV)")
    warnings.filterwarnings("ignore", "The host is under stress")  # as it is meant to be
    for kind in options.kinds:
        strain = options.strain * KINDS[kind]
        predicted = hop.barrier - np.sum((hop.saddle_dipole - hop.start.dipole) * strain)
        print(f"{kind:16}  {predicted:21.6f}  {vacancy_hop(strain, options.cells).barrier:28.6f}")


if __name__ == "__main__":
    main()
