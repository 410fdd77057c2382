"""Cylinders of atoms around a dislocation along z, as the usual tools build them."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import lcm

import numpy as np
from numpy.typing import NDArray

from study.volterra import Array, Volterra, stiffness_tensor

Triple = tuple[float, float, float]
BASES: dict[str, list[Triple]] = {
    "bcc": [(0, 0, 0), (0.5, 0.5, 0.5)],
    "fcc": [(0, 0, 0), (0.5, 0.5, 0), (0.5, 0, 0.5), (0, 0.5, 0.5)],
}
BASES["diamond"] = [(x + s, y + s, z + s) for x, y, z in BASES["fcc"] for s in (0, 0.25)]


@dataclass(frozen=True)
class Lattice:
    """The cell's edges are rows, and the basis is in shares of them."""

    edges: Array
    basis: Array
    types: tuple[int, ...]

    @staticmethod
    def cubic(name: str, edge: float) -> "Lattice":
        return Lattice(edge * np.eye(3), np.array(BASES[name], float), (1,) * len(BASES[name]))


@dataclass(frozen=True)
class Dislocation:
    """In the cell's edges. `normal` is the glide plane's, and `through` a point on the line."""

    period: Triple
    burgers: Triple
    normal: Triple
    through: Triple

    def axes(self, lattice: Lattice) -> Array:
        """Rows: along the glide plane, its normal, and the line."""
        line, normal = self.period @ lattice.edges, np.linalg.solve(lattice.edges, self.normal)
        axes = np.array([np.cross(normal, line), normal, line])
        return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True))

    def turned(self, lattice: Lattice, vector: Triple) -> Array:
        return np.asarray(self.axes(lattice) @ (vector @ lattice.edges))

    def length(self, lattice: Lattice) -> float:
        return float(self.turned(lattice, self.period)[2])

    def keywords(self, lattice: Lattice, line: int = 2) -> str:
        """Those of the fix that insert it into the oriented box."""
        burgers, centre = (
            " ".join(f"{x:.12g}" for x in np.roll(self.turned(lattice, vector), line + 1))
            for vector in (self.burgers, self.through)
        )
        return f"line {'xyz'[line]} burgers {burgers} center {centre}"

    def field(self, lattice: Lattice, constants: Array) -> Volterra:
        stiffness = stiffness_tensor(constants, self.axes(lattice))
        return Volterra(stiffness, self.turned(lattice, self.burgers))

    def sites(self, lattice: Lattice, radius: float) -> tuple[Array, NDArray[np.int64]]:
        """One period of the perfect crystal, with the line on the z axis, and the types."""
        length = self.length(lattice)
        edges = lattice.edges @ self.axes(lattice).T
        reach = (radius + length) * np.linalg.norm(np.linalg.inv(edges), axis=0) + 2
        # Rows of cells along the edge that is steepest to the plane cross the period once.
        steep = int(np.argmax(np.abs(edges[:, 2])))
        ranges = [np.arange(-int(n), int(n) + 1) for n in reach]
        ranges[steep] = np.zeros(1, int)
        rows = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, 3)
        step = edges[steep] * np.sign(edges[steep, 2])
        sites, types = [], []
        for (shift, kind), n in product(
            zip(lattice.basis, lattice.types), range(int(length / step[2]) + 1)
        ):
            x = (rows + shift - self.through) @ edges
            x += (n - np.floor(x[:, 2:] / step[2] + 1e-6)) * step
            sites.append(
                x[(x[:, 2] < length - 1e-6 * step[2]) & (np.hypot(x[:, 0], x[:, 1]) < radius)]
            )
            types.append(np.full(len(sites[-1]), kind))
        return np.concatenate(sites), np.concatenate(types)


def oriented_box(
    lattice_line: str, dislocation: Dislocation, lattice: Lattice, line: int = 2, repeats: int = 1
) -> list[str]:
    """Deck lines for a cubic lattice with the line along that axis, and a fitting region `box`."""
    block = ""
    for name, axis in zip("xyz", np.roll(dislocation.axes(lattice), line + 1, axis=0)):
        shares = [Fraction(x).limit_denominator(12) for x in axis / np.abs(axis).max()]
        row = [int(x * lcm(*(y.denominator for y in shares))) for x in shares]
        lattice_line += f" orient {name} {' '.join(map(str, row))}"
        block += f" -0.1 {float(repeats * np.linalg.norm(row @ lattice.edges)) - 0.1!r}"
    return [lattice_line, f"region box block{block} units box"]


def data_file(
    positions: Array, types: NDArray[np.int64], length: float, margin: float = 5.0
) -> str:
    """For read_data, with `length` as the box's third edge."""
    low, high = positions.min(axis=0) - margin, positions.max(axis=0) + margin
    lines = ["A dislocation along z", "", f"{len(types)} atoms", f"{types.max()} atom types", ""]
    lines += [f"{low[n]:.6f} {high[n]:.6f} {axis}lo {axis}hi" for n, axis in enumerate("xy")]
    lines += [f"-0.1 {length - 0.1:.14g} zlo zhi", "", "Atoms # atomic", ""]
    for number, (kind, (x, y, z)) in enumerate(zip(types, positions), 1):
        lines.append(f"{number} {kind} {x:.10f} {y:.10f} {(z + 0.1) % length - 0.1:.10f}")
    return "\n".join(lines) + "\n"


# The lines whose core energies are known from clamped cylinders of up to 225 Å.
BCC_SCREW = Dislocation((0.5, 0.5, 0.5), (0.5, 0.5, 0.5), (1, -1, 0), (-1 / 3, 0, 1 / 3))
FCC_EDGE = Dislocation((0.5, 0.5, -1), (0.5, -0.5, 0), (1, 1, 1), (13 / 60, 7 / 60, 1 / 6))
