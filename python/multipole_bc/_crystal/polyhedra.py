"""Names a place in a crystal by the figure that the lattice sites around it form."""

from __future__ import annotations

import numpy as np

from multipole_bc._arrays import Array, Integers, lengths, unit
from multipole_bc._crystal.perfect import FIRST_NEIGHBOURS, SAME_POINT, PerfectCrystal

# The next site beyond a figure is farther than its corners by this factor. In diamond it is 1.155.
_GAP = 1.1
# The corners' distances differ by less than this factor. In zinc's bipyramid it is 1.61.
_SPREAD = 1.68
_MOST_CORNERS = 12
# Two directions are opposite below this cosine, which is that of 155°.
_OPPOSITE = -0.9
# The cosines of a tetrahedron lie in this range. Those of bcc's are −0.6 and −0.2.
_TETRAHEDRAL = (-0.7, 0.05)
# A figure is flat if its thickness is below this share of its width. Diamond's ring has 0.25.
_FLAT = 0.4
# A crystal with so many first neighbours is densely packed, and has crowdions in place of bonds.
_DENSE = 7
# An atom has so many neighbours in a close-packed layer. Zinc's other six are farther.
_IN_LAYER = 6
# Papers name wurtzite's channel and cage after the voids of its hcp sublattices.
_IN_WURTZITE = {12: "octahedral", 8: "tetrahedral"}


def shape_at(crystal: PerfectCrystal, point: Array) -> tuple[str, Integers]:
    """Return the name of the place, and the atomic numbers of the sites around it."""
    radius = 2 * crystal.bond_length
    while len((found := crystal.sites_near(point, radius))[0]) <= _MOST_CORNERS:
        radius *= 1.5
    arms, numbers = found[0] - point, found[1]
    distances = np.maximum(lengths(arms), SAME_POINT)
    gaps = distances[1 : _MOST_CORNERS + 1] / distances[:_MOST_CORNERS]
    directions = arms / distances[:, None]
    if gaps[1] > _GAP and directions[0] @ directions[1] < _OPPOSITE:
        bonds = crystal.bonds_at(found[0][0])
        if lengths(arms[0] - arms[1]) < FIRST_NEIGHBOURS * lengths(bonds[0]):
            return _in_bond(crystal, arms[1] - arms[0], len(bonds)), numbers[:2]
    neighbours = len(crystal.bonds_at(found[0][0]))
    counts = np.flatnonzero(distances[:_MOST_CORNERS] < _SPREAD * distances[0]) + 1
    for count in counts[gaps[counts - 1] > _GAP][::-1]:
        if name := _figure(crystal, directions[:count], neighbours >= _IN_LAYER):
            return name, numbers[:count]
    count = counts[np.argmax(np.round(gaps[counts - 1], 6))]
    is_wurtzite = crystal.is_hexagonal and neighbours == 4
    if is_wurtzite and len(crystal.symmetry_at(point)) % 3 == 0 and count in _IN_WURTZITE:
        return _IN_WURTZITE[count], numbers[:count]
    return f"{count}-fold site", numbers[:count]


def is_basal(crystal: PerfectCrystal, vector: Array) -> bool:
    """Tell whether the crystal has a basal plane, and the vector is within 6° of it."""
    return crystal.is_hexagonal and bool(abs(unit(vector) @ unit(crystal.conventional[2])) < 0.1)


def _in_bond(crystal: PerfectCrystal, bond: Array, neighbours: int) -> str:
    if crystal.is_hexagonal:
        if neighbours >= _DENSE or (is_basal(crystal, bond) and neighbours == _IN_LAYER):
            return "basal crowdion" if is_basal(crystal, bond) else "non-basal crowdion"
        along = abs(unit(bond) @ unit(crystal.conventional[2])) > 0.99
        return "axial bond-centred" if along else "bond-centred"
    return f"{crystal.direction_name(bond)} crowdion" if neighbours >= _DENSE else "bond-centred"


def _figure(crystal: PerfectCrystal, directions: Array, is_dense: bool) -> str | None:
    """Name the figure with corners in these directions, nearest first, if it has a name."""
    count = len(directions)
    if count < 3:
        return None
    cosines = (directions @ directions.T)[np.triu_indices(count, 1)]
    opposite = int(np.sum(cosines < _OPPOSITE))
    sizes = np.linalg.svd(directions, compute_uv=False)
    is_flat = sizes[2] < _FLAT * sizes[0]
    is_centred = lengths(directions.mean(axis=0)) < 0.2
    # In hcp, these two lie in the basal plane below the octahedral and the tetrahedral site.
    in_plane = is_dense and all(is_basal(crystal, one) for one in directions[:3])
    if not is_centred:
        return None
    if count == 3:
        return "basal octahedral" if in_plane else "triangular"
    if count == 4 and _TETRAHEDRAL[0] < cosines.min() and cosines.max() < _TETRAHEDRAL[1]:
        return "tetrahedral"
    if count == 4 and is_flat and opposite == 2:
        return "square"
    if count == 5 and opposite == 1 and cosines.max() < 0.2:
        return "basal tetrahedral" if in_plane else "trigonal bipyramidal"
    if count == 6 and is_flat:
        return "hexagonal"
    if count == 6 and opposite == 3:
        return "octahedral"
    if count == 8 and opposite == 4 and cosines.max() < 0.5:
        return "cubic"
    return None
