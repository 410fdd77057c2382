"""Every value of a result or a message is in the user's axes, whatever its key."""

import re

import numpy as np
import pytest
from ase.build import bulk
from cases import CU, NI
from lines import W_SCREW
from structures import COPPER, NICKEL, TUNGSTEN, TURN, turned, vacancy
from test_diagnostics import caught_by, error_of

from multipole_bc import MultipoleError, barrier, load, solve
from multipole_bc._arrays import constants_of, stiffness_of
from multipole_bc._motion import Motion, converted

SHIFT = np.array([31.0, -17.0, 5.0])
QUICK = {"radius": 8, "stability": "ignore"}
# Both structures are rotated, so that LAMMPS gets the same box for the two.
FIRST, SECOND = TURN, TURN @ TURN


def arrays_of(node, path=""):
    """Find the arrays of numbers by their shape alone, so that one without a type is found too."""
    if isinstance(node, dict):
        for key, member in node.items():
            yield from arrays_of(member, f"{path}.{key}")
    elif isinstance(node, list) and node:
        cells = np.array(node, dtype=object)
        if all(isinstance(cell, float) for cell in cells.flat):
            yield path, cells.astype(float)
        else:
            for item in node:
                yield from arrays_of(item, path)


def rotations_of(array):
    """Return what the array becomes as a tensor or a vector, and as a list of vectors."""
    if array.shape == (6, 6):
        return [constants_of(rotations_of(stiffness_of(array))[0])]
    tensor = array
    for axis in range(array.ndim):
        tensor = np.moveaxis(np.tensordot(TURN, tensor, axes=(1, axis)), 0, axis)
    return [tensor, array @ TURN.T]


def strained_nickel():
    """The strain leaves no cubic symmetry, so every tensor changes under a rotation."""
    atoms = bulk("Ni", a=NI.a, cubic=True) * 3
    strain = 1e-3 * np.array([[1, 2, 0.7], [0, -2.5, 1.2], [0, 0, 4]])
    atoms.set_cell(atoms.cell[:] @ (np.eye(3) + strain), scale_atoms=True)
    atoms.translate((0.3, 0.4, 0.5))
    return atoms


def point_defect(rotation):
    atoms = strained_nickel()
    atoms.symbols[53] = "Al"
    del atoms[52]
    return solve(turned(atoms, rotation), *NICKEL, **QUICK)


def hop(rotation):
    atoms = strained_nickel()
    site = atoms.pop(52).position
    return barrier(turned(atoms, rotation), *NICKEL, {52: rotation @ site}, **QUICK)


def dislocation(rotation):
    a = W_SCREW.host.a
    vectors = {"line": (1, 1, 1), "burgers": np.full(3, a / 2), "center": (-a / 3, 0, a / 3)}
    keywords = {name: rotation @ vector for name, vector in vectors.items()}
    atoms = turned(bulk("W", a=a), rotation)
    return solve(atoms, *TUNGSTEN, radius=20, stability="ignore", **keywords)


@pytest.mark.parametrize(
    ("solved", "some_keys"),
    [
        (point_defect, {".second_moment", ".diagnostics.values.strain", ".elastic_constants"}),
        (
            hop,
            {
                ".hop.jump_vector",
                ".hop.moving_atoms.saddle",
                ".hop.steps.saddle.dipole",
                ".hop.saddle.dipole",
                ".hop.steps.partners.jump_vector",
            },
        ),
        (dislocation, {".line.burgers", ".line.position", ".line.dipole_prelog"}),
    ],
    ids=["point defect", "hop", "dislocation"],
)
def test_every_array_of_a_rotated_structure_is_rotated(solved, some_keys):
    first, second = (list(arrays_of(caught_by(solved, one)[0].data)) for one in (FIRST, SECOND))
    assert [path for path, _ in first] == [path for path, _ in second]
    assert some_keys < {path for path, _ in first}
    for path, before in first:
        # Round-off decides the order of a list of atoms, and the signs of the lattice vectors.
        afters = np.array([after for other, after in second if other == path])
        if path == ".lattice.vectors":
            before = np.rint(afters[0] @ np.linalg.inv(before @ TURN.T)) @ before
        misses = [np.abs(one - after).max() for one in rotations_of(before) for after in afters]
        assert min(misses) < 1e-3 * np.abs(before).max() + 1e-5, path


def test_new_keys_are_moved_by_their_types_alone():
    quarter = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])
    motion = Motion(quarter, np.array([10.0, 20, 30]), np.eye(3), np.array([2.0, 0, 0]))
    x, xx, yy = [1.0, 0.0, 0.0], np.diag([1.0, 0, 0]).tolist(), np.diag([0.0, 1, 0]).tolist()
    table = [
        ("position", x, [10, 21, 30]),
        ("position_across_line", x, [10, 0, 30]),
        ("vector", [x, x, x], [[0, 1, 0]] * 3),
        ("vector", [], []),
        ("tensor", [xx, None], [yy, None]),
        ("voigt_matrix", np.diag(np.eye(6)[0]).tolist(), np.diag(np.eye(6)[1]).tolist()),
        ("axis", ["x", "z"], ["y", "z"]),
    ]
    for kind, before, after in table:
        tree = {"new": [{"key": before, "plain": x}]}
        moved = converted(tree, {kind: ["new.key"]}, motion.value)
        assert moved == {"new": [{"key": after, "plain": x}]}, kind
    with pytest.raises(MultipoleError, match="unknown type spinor"):
        converted({"key": 1.0}, {"spinor": ["key"]}, motion.value)


def vectors_in(message):
    return [np.array(text.split(","), float) for text in re.findall(r"\(([-\d.e, ]+)\)", message)]


def test_warning_names_an_atom_by_its_index():
    atoms = turned(vacancy()[::-1], shift=SHIFT)
    beyond = SHIFT + 0.3 * (SHIFT - atoms.positions[62])
    result, _ = caught_by(barrier, atoms, *COPPER, {62: beyond}, file="hop.yaml", **QUICK)
    (warning,) = result.diagnostics
    assert warning.code == "hop_ends_elsewhere" and "atom 62 ends" in warning.message
    assert warning.values["atom"] == 62 == result.moving_atoms[0].index
    assert result.start.diagnostics == caught_by(load, "hop.yaml")[0].diagnostics == (warning,)


def test_warning_has_the_users_positions_and_vectors():
    atoms, offset = bulk("Si", "diamond", a=5.431) * 4, np.array([0.02, 0, 0])
    atoms.positions[1::2] += offset
    sites = turned(atoms, shift=SHIFT)
    defect, _ = caught_by(solve, sites[1:], "sw", "* * Si.sw Si", file="file", **QUICK)
    (warning,) = (one for one in defect.diagnostics if one.code == "basis_shifted")
    assert warning in caught_by(load, "file")[0].diagnostics
    shown, to_cells = vectors_in(warning.message), np.linalg.inv(sites.cell[:] / 4)
    for number, shift in enumerate(warning.values["shifts"]):
        position, vector = np.array(shift["position"]), np.array(shift["shift_vector"])
        assert np.array(shown[2 * number :][:2]) == pytest.approx(
            np.array([position, vector]), 1e-5
        )
        # The position is a site of one sublattice, and each sublattice goes half of the way back.
        cells = (position - sites.positions[:2]) @ to_cells
        (sublattice,) = np.flatnonzero(np.abs(cells - np.rint(cells)).max(axis=1) < 1e-4)
        assert vector == pytest.approx((0.5 - sublattice) * TURN @ offset, abs=1e-4)


def test_error_names_the_users_own_image_of_a_place():
    atoms = turned(vacancy(), shift=SHIFT)
    center = SHIFT + (5, 0, 0) + 2 * atoms.cell[0]
    error = error_of(solve, atoms, *COPPER, center=center, radius=3)
    assert error.code == "defect_outside_ball"
    assert error.diagnostic.values["center"] == pytest.approx(center)
    assert vectors_in(str(error))[0] == pytest.approx(center, rel=1e-5)


@pytest.mark.parametrize(
    ("rotation", "axis"), [(np.eye(3)[[2, 0, 1]], "x"), (TURN, pytest.approx(TURN[:, 2]))]
)
def test_error_names_the_users_axis_or_else_a_direction(rotation, axis):
    atoms = bulk("Cu", a=CU.a, cubic=True) * 4
    atoms.cell[2] *= 1.06
    error = error_of(solve, turned(atoms[1:], rotation, SHIFT), *COPPER)
    values = error.diagnostic.values
    assert error.code == "box_does_not_fit" and values["axis"] == axis
    assert values["edge"] == pytest.approx(rotation @ atoms.cell[2])
