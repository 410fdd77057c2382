"""Decks as users have them, with no `center` or `radius`."""

import numpy as np
import pytest
from cases import CASES, CRACK, NI, Host, W, remove
from periodic import extrapolate, relax_cell
from running import MINIMIZE, ORDER_2, REPORT, SEQUENCE, SOLVE
from scipy.spatial.distance import pdist

RELAX = "\n".join([ORDER_2, SOLVE, REPORT])
ACROSS_THE_CORNER = "\n".join(remove(x % 20, 0, 0) for x in range(-2, 3))
KCAL_PER_EV = 23.060549


def check(run, **options):
    CRACK.check(run.last, **options)
    assert not run.warnings


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_periodic_cell_with_the_defect_across_its_corner(lmp, ranks):
    check(lmp(W.cell(20), ACROSS_THE_CORNER, RELAX, ranks=ranks))


@pytest.mark.slow
def test_periodic_cell_with_lammps_own_minimiser(lmp):
    check(lmp(W.cell(20), ACROSS_THE_CORNER, ORDER_2, SEQUENCE, REPORT, ranks=2))


@pytest.mark.slow
@pytest.mark.parametrize("boundary", ["f f f", "m m m", "p p s", "p f p"])
def test_block(lmp, boundary):
    check(lmp(W.cell(21, boundary), CRACK.defect((10.5, 10.5, 10.5)), RELAX))


@pytest.mark.slow
def test_ball_across_a_periodic_boundary(lmp):
    deck = W.cell(30), "region ball sphere 15 15 15 10 side out\ndelete_atoms region ball"
    move = "displace_atoms all move 13.3 -14.1 7"
    check(lmp(*deck, CRACK.defect((15, 15, 15)), move, RELAX, ranks=2))


@pytest.mark.slow
def test_triclinic_box(lmp):
    deck = W.cell(21).replace("block 0 21 0 21 0 21", "prism 0 21 0 21 0 21 7 -4 9")
    check(lmp(deck, CRACK.defect((10, 10, 10)), RELAX, ranks=2))


def test_oriented_lattice(lmp):
    axes = np.array([[1, 1, 1], [1, -1, 0], [1, 1, -2]])
    rotation = axes / np.linalg.norm(axes, axis=1)[:, None]
    orient = " ".join(f"orient {name} {x} {y} {z}" for name, (x, y, z) in zip("xyz", axes))
    holes = [remove(*(rotation @ site * W.a), units="box") for site in CRACK.removed]
    check(lmp(W.ball(20, options=orient), *holes, RELAX), rotation=rotation)


def write_data(path, positions, low, high):
    order = np.random.default_rng(5).permutation(len(positions))
    bounds = "".join(f"{low:.4f} {high:.4f} {axis}lo {axis}hi\n" for axis in "xyz")
    atoms = "".join(f"{n + 1} 1 {' '.join(f'{x:.4f}' for x in positions[n])}\n" for n in order)
    header = f"{len(positions)} atoms\n1 atom types\n{bounds}"
    path.write_text(f"tungsten\n\n{header}\nAtoms # atomic\n\n{atoms}")


def cracked_sites():
    cubes = np.indices((20, 20, 20)).reshape(3, -1).T - 10.0
    sites = np.concatenate([cubes, cubes + 0.5])
    return W.a * sites[(np.abs(sites[:, 0]) > 2) | sites[:, 1:].any(axis=1)]


def test_rotated_data_file_with_four_decimals(lmp, tmp_path):
    rotation = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    sites = cracked_sites()
    ball = sites[np.linalg.norm(sites, axis=1) < 31.3] @ rotation.T + 107.31
    write_data(tmp_path / "data", ball, 70, 140)
    check(lmp("units metal\nboundary f f f\nread_data data", W.potential, RELAX), rotation=rotation)


@pytest.mark.slow
def test_periodic_data_file_with_four_decimals(lmp, tmp_path):
    write_data(tmp_path / "data", cracked_sites(), -10 * W.a, 10 * W.a)
    check(lmp("units metal\nread_data data", W.potential, RELAX))


@pytest.mark.slow
@pytest.mark.parametrize(
    "deck", [CRACK.ball(20), f"{W.cell(20)}\n{ACROSS_THE_CORNER}"], ids=["ball", "cell"]
)
def test_shaken_atoms(lmp, deck):
    check(lmp(deck, "displace_atoms all random 0.05 0.05 0.05 87 units box", RELAX))


def test_shaken_ball_without_a_lattice_command_is_right_or_says_so(lmp):
    shake = "displace_atoms all random 0.05 0.05 0.05 87 units box\nlattice none 1"
    run = lmp(CRACK.ball(20), shake, RELAX)
    CRACK.check(run.last)
    assert any("lattice fit is loose" in warning for warning in run.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("box", "ranks"), [("ortho", 1), ("triclinic", 2)])
def test_crystal_that_is_already_relaxed(lmp, box, ranks):
    """Atoms on the box's faces end a rounding error outside it."""
    relaxed = f"change_box all {box}\nminimize 0 1e-3 100 100\nlattice none 1"
    check(lmp(W.cell(20), ACROSS_THE_CORNER, relaxed, RELAX, ranks=ranks))


@pytest.mark.slow
def test_ball_that_is_already_relaxed_with_a_free_surface(lmp):
    check(lmp(CRACK.ball(20), "minimize 0 1e-2 100 100", RELAX))


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting",
    ["newton off", "atom_style full", "atom_style charge\natom_modify map hash"],
)
def test_settings(lmp, setting):
    check(lmp(setting, CRACK.ball(20), RELAX, ranks=2))


@pytest.mark.slow
def test_atoms_without_ids(lmp):
    case = CASES["W_interstitial"]
    case.check(lmp("atom_modify id no", case.ball(20), RELAX).last, 3e-4, 2e-2)


@pytest.mark.slow
def test_tiled_decomposition(lmp):
    check(lmp(CRACK.ball(20), "comm_style tiled\nbalance 0.9 rcb", RELAX, ranks=2))


def test_real_units(lmp):
    run = lmp(CRACK.ball(20).replace("units metal", "units real"), RELAX)
    outputs = run.last
    outputs.energy /= KCAL_PER_EV
    outputs.dipole /= KCAL_PER_EV
    CRACK.check(outputs)
    assert "kcal/mol" in run.text
    assert not run.warnings


def test_host_of_the_second_type_with_unused_ones(lmp):
    host = Host(**vars(W) | {"types": 3, "coefficients": "W_marinica4.eam.fs W W W"})
    check(lmp(host.ball(20), "set type 1 type 2", CRACK.defect(), RELAX))


@pytest.mark.slow
def test_interstitial_leaves_its_saddle_under_lammps_own_minimiser(lmp):
    case = CASES["W_interstitial"]
    run = lmp(case.ball(20), f"{ORDER_2} order 0", MINIMIZE)
    places = [atom["position"] for atom in run.yaml["defect"]["extra_atoms"]]
    assert np.linalg.norm(np.subtract(places, W.a / 4), axis=1).min() > 0.15


@pytest.mark.slow
def test_cluster_of_solutes_and_a_vacancy_agrees_with_periodic_cells(lmp):
    defect = remove(0, 0, 0), remove(0.5, 0.5, 0), "create_atoms 2 single 0.5 0.5 0"
    defect += ("create_atoms 3 single 0 0 -0.4",)
    run = lmp(NI.ball(16), *defect, RELAX)
    assert run.yaml["defect"]["atoms_added"] == {1: -2, 2: 1, 3: 1}
    sizes = (6, 8, 11)
    cells = [relax_cell(lmp, NI.cell(cubes, low=-3.1), "\n".join(defect)) for cubes in sizes]
    assert run.last.energy == pytest.approx(extrapolate(sizes, cells)[0], abs=2e-5)


def test_precipitate_is_no_random_alloy(lmp):
    """The second type is tungsten too, and a trace of repulsion makes it a species of its own."""
    host = Host(**vars(W) | {"types": 2, "coefficients": "W_marinica4.eam.fs W W"})
    potential = """
        pair_style hybrid/overlay eam/fs soft 3
        pair_coeff * * eam/fs W_marinica4.eam.fs W W
        pair_coeff 2 2 soft 1e-6"""
    core = "region core sphere 0 0 0 12 units box\nset region core type 2"
    run = lmp(host.ball(16), potential, core, RELAX)
    solutes = np.array([atom["position"] for atom in run.yaml["defect"]["substitutions"]])
    assert len(solutes) > 0.08 * run.yaml["settings"]["atoms"]
    distances = pdist(solutes)
    repulsion = 1e-6 * (1 + np.cos(np.pi * distances[distances < 3] / 3)).sum()
    assert abs(run.last.energy - repulsion) < 1e-8
