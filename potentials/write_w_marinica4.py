"""Tabulate the tungsten potential EAM4 for LAMMPS's pair_style eam/fs.

M.-C. Marinica et al., J. Phys.: Condens. Matter 25, 395502 (2013). Units are eV and Angstrom.
The fit has no short-range core, so the table is for statics, not for collision cascades.
"""

import argparse
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

POINTS = 10_000
CUTOFF = 5.5
MAX_DENSITY = 10.0
VALUES_PER_LINE = 5

# (knot, coefficient) of each cubic term.
PAIR_TERMS = (
    (2.5648975, 95.4071477542914),
    (2.629795, -181.161004448916),
    (2.6946925, 93.0215233132627),
    (2.8663175, -10.8428907515182),
    (2.973045, 11.2027468539573),
    (3.0797725, -3.12459176640227),
    (3.5164725, 1.23028140617302),
    (3.846445, 1.54767467307454),
    (4.1764175, -1.28861387780439),
    (4.700845, -0.843327493551467),
    (4.8953, 2.14009882965042),
    (5.089755, -1.02898314532388),
    (5.3429525, 1.38163259601912),
    (5.401695, -3.60872433001551),
    (5.4604375, 2.17655968740690),
)
DENSITY_TERMS = (
    (2.5, -4.20429107805055),
    (3.1, 0.518217702261442),
    (3.5, 0.0562720834534370),
    (4.9, 0.0344164178842340),
)
# The density spline peaks here and would turn negative further in.
DENSITY_PLATEAU = 2.002970124727


def spline(terms: Sequence[tuple[float, float]], r: float) -> float:
    # Products and fsum, unlike pow and sum, round alike on every platform and Python version.
    return math.fsum(c * (knot - r) * (knot - r) * (knot - r) for knot, c in terms if r < knot)


def embedding_energy(rho: float) -> float:
    return -5.553986589859130 * math.sqrt(rho) - 0.045691157657292 * rho * rho


def density(r: float) -> float:
    return spline(DENSITY_TERMS, max(r, DENSITY_PLATEAU))


def r_times_pair_energy(r: float) -> float:
    return r * spline(PAIR_TERMS, r)


def tabulate(function: Callable[[float], float], step: float) -> Iterator[str]:
    values = [f"{function(i * step):.16e}" for i in range(POINTS)]
    for start in range(0, POINTS, VALUES_PER_LINE):
        yield " ".join(values[start : start + VALUES_PER_LINE])


def table() -> str:
    density_step = MAX_DENSITY / (POINTS - 1)
    r_step = CUTOFF / (POINTS - 1)
    lines = [
        "UNITS: metal CITATION: Marinica et al., J. Phys.: Condens. Matter 25, 395502 (2013)",
        "Tungsten, EAM4. It has no short-range core: for statics only.",
        "Written by write_w_marinica4.py.",
        "1 W",
        f"{POINTS} {density_step:.16e} {POINTS} {r_step:.16e} {CUTOFF}",
        "74 183.84 3.14339 bcc",
        *tabulate(embedding_energy, density_step),
        *tabulate(density, r_step),
        *tabulate(r_times_pair_energy, r_step),
    ]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the file to write, such as W_marinica4.eam.fs")
    parser.parse_args().output.write_text(table())


if __name__ == "__main__":
    main()
