"""A table of solutes' energies and volumes: ../build/bin/python solutes.py [--cells 4]"""

import argparse
from concurrent.futures import ThreadPoolExecutor

from ase.build import bulk

import multipole_bc

# Each element is the host of the other.
ALLOYS = {"Ni-Al": "* * NiAlH_jea.eam.alloy Ni Al H", "Cu-Ni": "* * CuNi.eam.alloy Cu Ni"}


def substitute(host: str, solute: str, pair_coeff: str, cells: int) -> multipole_bc.Defect:
    atoms = bulk(host) * cells
    atoms.symbols[0] = solute
    # ASE's lattice constant is the measured one, and host="relaxed" takes the potential's.
    return multipole_bc.solve(atoms, "eam/alloy", pair_coeff, host="relaxed")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=4, help="primitive cells along each edge")
    parser.add_argument("--alloys", nargs="+", choices=ALLOYS, default=list(ALLOYS))
    options = parser.parse_args()

    print(
        "host  solute  E - N e0 (eV)   heat of solution (eV)  error (eV)  volume (A^3)  size factor"
    )
    # Each call has a LAMMPS process of its own, so threads run them side by side.
    with ThreadPoolExecutor(2) as pool:
        for alloy in options.alloys:
            hosts = alloy.split("-")
            solutes = hosts[::-1]
            same = [ALLOYS[alloy]] * 2, [options.cells] * 2
            defects = list(pool.map(substitute, hosts, solutes, *same))
            pure = {host: defect.host.energy_per_atom for host, defect in zip(hosts, defects)}
            for host, solute, defect in zip(hosts, solutes, defects):
                volume = defect.relaxation_volume
                print(
                    f"{host:4}  {solute:6}  {defect.formation_energy:13.6f}   "
                    f"{defect.formation_energy_at(pure):21.6f}  {defect.error:10.0e}  "
                    f"{volume:12.4f}  {volume / defect.host.volume_per_atom:11.1%}"
                )


if __name__ == "__main__":
    main()
