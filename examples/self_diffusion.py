"""Copper's self-diffusion coefficient against temperature: ../build/bin/python self_diffusion.py

A tracer atom moves when a vacancy passes, so D = f a^2 c G in an fcc crystal. The vacancy's
concentration c and the rate G of one of its twelve jumps both come from one hop, at zero pressure.
"""

import argparse

from ase.build import bulk

import multipole_bc

COPPER = "eam/alloy", "* * Cu_mishin1.eam.alloy Cu"
# A tracer tends to jump back into the vacancy that it has just left. This is the factor f for fcc.
CORRELATION = 0.78146
SQUARE_METRES_PER_SECOND = 1e-8  # This is one Å²/ps.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=4, help="primitive cells along each edge")
    parser.add_argument(
        "--temperatures", nargs="+", type=float, default=[300, 600, 800, 1000, 1200], help="in K"
    )
    options = parser.parse_args()

    atoms = bulk("Cu") * options.cells
    del atoms[0]  # The atom that now comes first is the vacancy's neighbour.
    hop = multipole_bc.barrier(
        atoms,
        *COPPER,
        moves={0: (0, 0, 0)},
        host="relaxed",
        vibrations=True,
        temperatures=options.temperatures,
    )
    vacancy = hop.start
    print(
        f"formation  {vacancy.formation_energy:.5f} eV  {vacancy.entropy_at_zero_pressure:.3f} "
        f"+/- {vacancy.entropy_at_zero_pressure_error:.3f} k_B"
    )
    print(
        f"migration  {hop.barrier:.5f} eV  {hop.attempt_frequency_at_zero_pressure:.3f} "
        f"+/- {hop.attempt_frequency_at_zero_pressure_error:.3f} THz"
    )

    lattice_constant = (4 * vacancy.host.volume_per_atom) ** (1 / 3)
    factor = CORRELATION * lattice_constant**2 * SQUARE_METRES_PER_SECOND
    print(" T (K)  concentration  jump rate (THz)  D (m^2/s)  D with quantum vibrations")
    for kelvin in options.temperatures:
        share, rate = vacancy.concentration(kelvin), hop.jump_rate(kelvin)
        quantum = vacancy.concentration(kelvin, quantum=True) * hop.jump_rate(kelvin, quantum=True)
        print(
            f"{kelvin:6g}  {share:13.3e}  {rate:15.3e}  {factor * share * rate:9.3e}  "
            f"{factor * quantum:25.3e}"
        )


if __name__ == "__main__":
    main()
