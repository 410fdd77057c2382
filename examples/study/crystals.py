"""The hosts and the states whose vibrations are studied in periodic cells."""

from dataclasses import dataclass
from math import sqrt

from study.defects import COPPER, ZHOU_TUNGSTEN, Material, Point

Atom = tuple[int, Point]  # The type, and the position in the unit cell's vectors.


@dataclass(frozen=True)
class Crystal:
    """A cubic host, or a hexagonal one if it has a `c`. Its lengths and basis may be rough."""

    basis: tuple[Atom, ...]
    a: float
    masses: tuple[float, ...]
    cutoff: float
    pair_style: str
    pair_coeff: str
    c: float | None = None

    @property
    def vectors(self) -> tuple[Point, Point, Point]:
        if self.c is None:
            return (self.a, 0, 0), (0, self.a, 0), (0, 0, self.a)
        return (self.a, 0, 0), (-self.a / 2, self.a * sqrt(3) / 2, 0), (0, 0, self.c)

    def repeats(self, size: int) -> tuple[int, int, int]:
        """All sizes have one shape, so that their errors lie on one line in 1/N."""
        return (size, size, size) if self.c is None else (2 * size, 2 * size, size)


@dataclass(frozen=True)
class State:
    """Sites to empty and atoms to add. At a saddle, the last atom moves `along` that vector."""

    name: str
    removed: tuple[Point, ...] = ()
    added: tuple[Atom, ...] = ()
    along: Point | None = None


@dataclass(frozen=True)
class Case:
    """Each saddle among the states is next to each of the minima."""

    crystal: Crystal
    sizes: tuple[int, ...]
    states: tuple[State, ...]


_ORIGIN = (0.0, 0.0, 0.0)
_MIDDLE = (0.5, 0.5, 0.5)
_FACES = ((0.5, 0.5, 0.0), (0.5, 0.0, 0.5), (0.0, 0.5, 0.5))
_FCC = tuple((1, site) for site in (_ORIGIN, *_FACES))
_BCC = ((1, _ORIGIN), (1, _MIDDLE))
_HCP = ((1, _ORIGIN), (1, (1 / 3, 2 / 3, 0.5)))
_DIAMOND = (*_FCC, *((1, (x + 0.25, y + 0.25, z + 0.25)) for _, (x, y, z) in _FCC))
_B2 = ((1, _ORIGIN), (2, _MIDDLE))
_WURTZITE = (*_HCP, (2, (0.0, 0.0, 0.375)), (2, (1 / 3, 2 / 3, 0.875)))


def _metal(material: Material, mass: float) -> Crystal:
    basis = {"fcc": _FCC, "bcc": _BCC}[material.lattice]
    potential = material.cutoff, material.pair_style, material.pair_coeff
    return Crystal(basis, material.rough_lattice_constant, (mass,), *potential)


def _vacancy_saddle(neighbor: Point, share: float = 0.5) -> State:
    x, y, z = (share * part for part in neighbor)
    return State("saddle", (_ORIGIN, neighbor), ((1, (x, y, z)),), neighbor)


_CU = _metal(COPPER, 63.546)
_W = _metal(ZHOU_TUNGSTEN, 183.84)
_NI = Crystal(_FCC, 3.52, (58.71, 1.008), 5.65, "eam/alloy", "NiAlH_jea.eam.alloy Ni H")
_NIAL = Crystal(_B2, 2.863, (58.71, 26.982), 5.65, "eam/alloy", "NiAlH_jea.eam.alloy Ni Al")
_ZR = Crystal(_HCP, 3.234, (91.224,), 7.6, "eam/fs", "Zr_mm.eam.fs Zr", c=5.168)
_MG = Crystal(_HCP, 3.184, (24.305,), 7.5, "eam/fs", "Mg_mm.eam.fs Mg", c=5.184)
# This potential has no table, and its cut-off lies midway between two shells of neighbours.
_MORSE = Crystal(_HCP, 2.76, (60.0,), 5.85, "morse/smooth/linear 5.85", "0.35 1.4 2.9", c=4.51)
_SI = Crystal(_DIAMOND, 5.431, (28.0855,), 3.78, "sw", "Si.sw Si")
_GAN = Crystal(_WURTZITE, 3.19, (69.723, 14.007), 3.8, "sw", "GaN.sw Ga N", c=5.21)

_VACANCY = State("vacancy", (_ORIGIN,))
_DUMBBELL = State("dumbbell", (_ORIGIN,), ((1, (0.3, 0, 0)), (1, (-0.3, 0, 0))))
_HYDROGEN = (
    State("octahedral", added=((2, _MIDDLE),)),
    State("tetrahedral", added=((2, (0.25, 0.25, 0.25)),)),
    State("saddle", added=((2, (0.32, 0.32, 0.32)),), along=_MIDDLE),
)
# Halfway along the hop in this tungsten there is a minimum.
_TWO_HUMPS = (
    _VACANCY,
    State("split vacancy", (_ORIGIN, _MIDDLE), ((1, (0.25, 0.25, 0.25)),)),
    _vacancy_saddle(_MIDDLE, 0.385),
)
_FCC_SIZES = (5, 6, 7, 8, 10)
_BCC_SIZES = (6, 8, 10, 12)
_HCP_SIZES = (4, 5, 6, 7, 8)

CASES = {
    "Cu_vacancy": Case(_CU, _FCC_SIZES, (_VACANCY, _vacancy_saddle(_FACES[0]))),
    "Cu_divacancy": Case(_CU, _FCC_SIZES, (State("divacancy", (_ORIGIN, _FACES[0])),)),
    "Cu_dumbbell": Case(_CU, (6, 8, 10, 12), (_DUMBBELL,)),
    "Ni_hydrogen": Case(_NI, _FCC_SIZES, _HYDROGEN),
    "Ni_vacancy": Case(_NI, _FCC_SIZES, (_VACANCY, _vacancy_saddle(_FACES[0]))),
    "W_vacancy": Case(_W, _BCC_SIZES, _TWO_HUMPS),
    "NiAl_Ni_antisite": Case(_NIAL, _BCC_SIZES, (State("antisite", (_MIDDLE,), ((1, _MIDDLE),)),)),
    "Zr_vacancy": Case(_ZR, _HCP_SIZES, (_VACANCY,)),
    "Mg_vacancy": Case(_MG, _HCP_SIZES, (_VACANCY,)),
    "Morse_vacancy": Case(_MORSE, _HCP_SIZES, (_VACANCY,)),
    "Si_tetrahedral": Case(_SI, (3, 4, 5, 6), (State("interstitial", added=((1, _MIDDLE),)),)),
    "GaN_N_antisite": Case(_GAN, (3, 4, 5, 6), (State("antisite", (_ORIGIN,), ((2, _ORIGIN),)),)),
}
