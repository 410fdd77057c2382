"""Any cell becomes a box of LAMMPS with the same crystal in it."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from multipole_bc import InputError
from multipole_bc._box import Box


def random_cell(generator):
    """Of either hand, and skewed by whole cells."""
    cell = np.diag(generator.uniform(3, 12, 3) * generator.choice([-1, 1], 3))
    cell += generator.uniform(-1, 1, (3, 3))
    for _ in range(generator.integers(6)):
        one, other = generator.permutation(3)[:2]
        cell[one] += generator.integers(-3, 4) * cell[other]
    return cell @ Rotation.random(random_state=generator).as_matrix()


def assert_whole(numbers):
    assert numbers == pytest.approx(np.rint(numbers), abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_random_cells_keep_their_crystal(seed):
    generator = np.random.default_rng(seed)
    for _ in range(50):
        cell, periodic = random_cell(generator), generator.random(3) < 0.75
        cell[~periodic] *= generator.integers(2)
        positions = generator.normal(0, 20, (30, 3))
        direction = generator.integers(-3, 4, 3) * periodic * generator.integers(2) @ cell
        box = Box.around(positions, cell, periodic, direction if direction.any() else None, 3)

        assert box.rotation @ box.rotation.T == pytest.approx(np.eye(3))
        assert np.linalg.det(box.rotation) > 0
        assert not np.triu(box.edges, 1).any() and (np.diag(box.edges) > 0).all()
        fractions = (box.positions - box.origin) @ np.linalg.inv(box.edges)
        assert ((fractions > 1e-3) & (fractions < 1 - 1e-3)).all()
        assert box.periodic.sum() == periodic.sum()
        moves = box.positions @ box.rotation - positions
        if not periodic.any():
            assert not moves.any()
            continue
        to_cells = np.linalg.pinv(cell[periodic])
        multiples = box.edges[box.periodic] @ box.rotation @ to_cells
        assert_whole(multiples)
        assert abs(np.linalg.det(multiples)) == pytest.approx(1)
        assert np.rint(moves @ to_cells) @ cell[periodic] == pytest.approx(moves, abs=1e-7)
        if direction.any():
            axis = box.rotation @ direction / np.linalg.norm(direction)
            assert axis == pytest.approx(np.eye(3)[box.line], abs=1e-9)
        elif periodic.all():
            assert np.linalg.norm(box.edges, axis=1).prod() < 1.5 * np.linalg.det(box.edges)


def test_box_that_suits_lammps_stays_as_it_is():
    cell = np.array([[4.0, 0, 0], [1, 5, 0], [-1, 2, 6]])
    positions = np.indices((4, 4, 4)).reshape(3, -1).T / 4 @ cell
    box = Box.around(positions, cell, np.ones(3, bool), None, 3)
    assert (box.rotation == np.eye(3)).all()
    assert (box.edges == cell).all() and (box.positions == positions).all()


@pytest.mark.parametrize(
    ("cell", "line", "direction"),
    [
        (np.diag([3, 4, -5]), "z", (0, 0, 5)),
        ([[0, 0, 5], [0, 4, 0], [3, 0, 0]], "z", (0, 0, 5)),
        ([[0, 2, 2], [2, 0, 2], [2, 2, 0]], "x", (4, 0, 0)),
        ([[3, 0, 0], [0, 4, 0.7], [0, -0.9, 5]], "z", (0, -0.9, 5)),
        (np.eye(3), (-0.57735, -0.57735, 0.57735), (-1, -1, 1)),
    ],
)
def test_line_is_the_axis_if_the_cell_repeats_along_it_and_else_its_edge(cell, line, direction):
    box = Box.around(np.zeros((1, 3)), np.array(cell, float), np.ones(3, bool), line, 3)
    assert box.edges[box.line] @ box.rotation == pytest.approx(direction)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"positions": np.empty((0, 3))}, "no atoms"),
        ({"positions": np.full((1, 3), np.nan)}, "not finite"),
        ({"cell": np.ones((3, 3))}, "lie in one plane or line"),
        ({"line": "w"}, "Give x, y, z or a direction"),
        ({"line": 2}, "Give x, y, z or a direction"),
        ({"line": (0, 0, 0)}, "not periodic along"),
        ({"line": (1, 2**0.5, 0)}, "not periodic along"),
        ({"line": "z", "periodic": np.array([True, True, False])}, "not periodic along"),
        ({"positions": np.eye(3)[:2], "cell": np.diag([5.0, 5, 9])}, "dimension=2"),
        ({"dimension": 2}, "do not lie in one plane"),
        ({"positions": np.eye(3)[:2], "periodic": np.array([True, True, False])}, "dimension=2"),
    ],
)
def test_refusals(changes, message):
    usual = {"positions": np.eye(4, 3), "cell": 5 * np.eye(3), "periodic": np.ones(3, bool)}
    with pytest.raises(InputError, match=message):
        Box.around(**usual | {"line": None, "dimension": 3} | changes)
