"""Bulk crystals, and a periodic cell of one under a potential."""

from dataclasses import dataclass
from itertools import product
from math import prod

FCC = ((0, 0, 0), (0.5, 0.5, 0), (0.5, 0, 0.5), (0, 0.5, 0.5))
RHOMBOHEDRAL = ((0, 0, 0), (2 / 3, 1 / 3, 1 / 3), (1 / 3, 2 / 3, 2 / 3))
A, B = (0, 0), (1 / 3, 2 / 3)
INTERLAYER_CUTOFF = 16.0


def repeat(sites, shifts):
    return [(kind, x + i, y + j, z + k) for kind, x, y, z in sites for i, j, k in shifts]


def cubic(shifts, *sites):
    return lambda a: ((a, a, a), repeat([(1, 0, 0, 0), *sites], shifts))


def hexagonal(a, c, *sites):
    """The orthogonal cell of twice the size, with the first site at the origin."""
    sites = repeat(sites, [[-x for x in sites[0][1:]]])
    sites = [(kind, x - y / 2, y / 2, z) for kind, x, y, z in sites]
    return (a, a * 3**0.5, c), repeat(sites, FCC[:2])


def wurtzite(a, c, u):
    return hexagonal(a, c, (1, *A, 0), (1, *B, 0.5), (2, *A, u), (2, *B, u + 0.5))


def graphite(a, c, upper=1):
    return hexagonal(a, c, (1, *A, 0), (1, *B, 0), (upper, *A, 0.5), (upper, *B[::-1], 0.5))


def boron_nitride(a, c):
    return hexagonal(a, c, (1, *A, 0), (2, *B, 0), (2, *A, 0.5), (1, *B, 0.5))


def molybdenite(a, c, u):
    """Each of the six planes of atoms has a type of its own."""
    lower = (1, *A, 0), (2, *B, -u), (3, *B, u)
    return hexagonal(a, c, *lower, (4, *B, 0.5), (5, *A, 0.5 - u), (6, *A, 0.5 + u))


def arsenic(a, c, u):
    return hexagonal(a, c, *repeat([(1, *A, u), (1, *A, -u)], RHOMBOHEDRAL))


def quartz(a, c, u, x, y, z):
    def screw(kind, x, y, z):
        return [(kind, x, y, z), (kind, -y, x - y, z + 2 / 3), (kind, y - x, -x, z + 1 / 3)]

    return hexagonal(a, c, *screw(1, u, 0, 0), *screw(2, x, y, z), *screw(2, x - y, -y, -z))


def corundum(a, c, u, x):
    metal = [(1, *A, z) for z in (u, -u, 0.5 + u, 0.5 - u)]
    oxygen = [(2, s * i, s * j, s / 4) for s in (1, -1) for i, j in ((x, 0), (0, x), (-x, -x))]
    return hexagonal(a, c, *repeat(metal + oxygen, RHOMBOHEDRAL))


# From the constants to the edges of an orthogonal cell and its sites (type, x, y, z).
STRUCTURES = {
    "fcc": cubic(FCC),
    "bcc": cubic(FCC[:1], (1, 0.5, 0.5, 0.5)),
    "B2": cubic(FCC[:1], (2, 0.5, 0.5, 0.5)),
    "diamond": cubic(FCC, (1, 0.25, 0.25, 0.25)),
    "zincblende": cubic(FCC, (2, 0.25, 0.25, 0.25)),
    "rocksalt": cubic(FCC, (2, 0.5, 0.5, 0.5)),
    "hcp": lambda a, c: hexagonal(a, c, (1, *A, 0), (1, *B, 0.5)),
    "wurtzite": wurtzite,
    "A7": arsenic,
    "quartz": quartz,
    "corundum": corundum,
    "graphite": graphite,
    "graphite-2": lambda a, c: graphite(a, c, upper=2),
    "h-BN": boron_nitride,
    "2H-MoS2": molybdenite,
}


@dataclass(frozen=True)
class Potential:
    """With atom style full, each layer is a molecule."""

    name: str
    style: str
    files: tuple
    lines: str
    structure: str
    constants: tuple
    types: int = 1
    units: str = "metal"
    atom_style: str = "atomic"
    charges: tuple = ()

    @property
    def is_cubic(self):
        return len(self.constants) == 1

    def repeats(self, n):
        """The numbers of unit cells that come closest to n atoms and to a cube."""
        edges, sites = STRUCTURES[self.structure](*self.constants)
        side = (n / len(sites) * prod(edges)) ** (1 / 3)
        choices = [{max(1, int(side / edge)), int(side / edge) + 1} for edge in edges]
        if len(set(edges)) == 1:
            return (max(1, round(side / edges[0])),) * 3
        if self.atom_style == "full":
            # A layer does not see its own periodic image, so that has to be out of range.
            choices[2] = {max(k, int(INTERLAYER_CUTOFF / edges[2]) + 1) for k in choices[2]}
        return min(product(*choices), key=lambda counts: abs(prod(counts) * len(sites) - n))

    def cell(self, n, times=1):
        """A perfect periodic cell of about n atoms. One of type 1 is at the origin, well inside."""
        (a, b, c), sites = STRUCTURES[self.structure](*self.constants)
        counts = [times * k for k in self.repeats(n)]
        basis = (
            "basis " + " ".join(repr(round(x % 1, 15) % 1) for x in site[1:]) for site in sites
        )
        kinds = (f"basis {i} {site[0]}" for i, site in enumerate(sites, 1))
        bounds = (f"{-(k // 2) - 0.1} {k - k // 2 - 0.1}" for k in counts)
        lines = [
            f"units {self.units}\natom_style {self.atom_style}\nboundary p p p",
            f"lattice custom 1 a1 {a!r} 0 0 a2 0 {b!r} 0 a3 0 0 {c!r} {' '.join(basis)}",
            f"region box block {' '.join(bounds)}\ncreate_box {self.types} box",
            f"create_atoms 1 box {' '.join(kinds)}\nmass * 100",
            *(f"set type {kind} charge {q}" for kind, q in enumerate(self.charges, 1)),
        ]
        if self.atom_style == "full":
            layer = f"1+(round(z/{c / 2!r})+{2 * counts[2]})%{2 * counts[2]}"
            lines.append(f"variable layer atom {layer}\nset group all mol v_layer")
        return "\n".join([*lines, self.lines])
