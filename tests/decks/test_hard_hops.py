"""Hops whose end is easily overshot, or whose path no drag can follow."""

import numpy as np
import pytest
from hops import FIX, SADDLE, find_atoms, target

SWEEP = pytest.mark.sweep
TUNGSTEN = "pair_style eam/fs\npair_coeff * * W_marinica4.eam.fs W"
IRON = "pair_style eam/fs\npair_coeff * * Fe_mm.eam.fs Fe"
SILICON = "mass 1 28\npair_style sw\npair_coeff * * Si.sw Si"
CARBIDE = "mass * 20\npair_style tersoff\npair_coeff * * SiC_Erhart-Albe.tersoff Si C"
RELAXED = f"{FIX} host relaxed"


def cell(lattice, cubes, potential, holes=(), added=(), carbon=False):
    """Places are in cubes."""
    basis = " ".join(f"basis {n} 2" for n in range(5, 9)) * carbon
    lines = [
        "units metal",
        f"lattice {lattice}",
        f"region all block {f'-1.01 {cubes - 1.01} ' * 3}",
    ]
    lines += [f"create_box {1 + carbon} all", f"create_atoms 1 box {basis}", potential]
    for n, (x, y, z) in enumerate(holes):
        lines += [f"region hole{n} sphere {x} {y} {z} 0.05", f"delete_atoms region hole{n}"]
    return "\n".join(lines + [f"create_atoms 1 single {x} {y} {z}" for x, y, z in added])


def hop_of(lmp, atoms, moves, fix=RELAXED, ranks=1):
    """Returns the hop and the codes of its warnings, once the steps are seen to add up."""
    targets = " ".join(target(n, end) for n, (_, end) in enumerate(moves))
    ids = find_atoms(*(start for start, _ in moves))
    result = lmp(atoms, ids, fix, f"{SADDLE} {targets}", ranks=ranks).yaml
    hop, steps = result["hop"], result["hop"]["steps"]
    assert hop["complete"] and hop["ends_as_asked"]
    assert len(steps) == hop["minima_on_the_way"] + 1
    assert [step["start"] for step in steps] + [hop["end"]] == [hop["start"]] + [
        step["end"] for step in steps
    ]
    assert hop["saddle"] in [step["saddle"] for step in steps]
    for step in steps:
        assert step["complete"] and 0 < step["error"] < 1e-4 < step["barrier"]
        assert step["saddle"]["formation_energy"] <= hop["saddle"]["formation_energy"]
    return hop, {warning["code"] for warning in result["diagnostics"]}


@pytest.mark.slow
@pytest.mark.parametrize(
    "arm", [0.21, pytest.param(0.17, marks=SWEEP), pytest.param(0.25, marks=SWEEP)]
)
def test_rough_targets_move_a_dumbbell_by_one_site(lmp, arm):
    """The next minimum along the string is about as near to the targets."""
    ends = [(-arm,) * 3, (arm,) * 3]
    atoms = cell("bcc 3.14339", 5, TUNGSTEN, [(0, 0, 0)], ends)
    moves = [(ends[0], (0, 0, 0)), (ends[1], (0.5 - arm,) * 3), ((0.5,) * 3, (0.5 + arm,) * 3)]
    hop, codes = hop_of(lmp, atoms, moves)
    assert hop["jump_vector"] == pytest.approx([3.14339 / 2] * 3, abs=1e-3)
    assert hop["barrier"] == pytest.approx(0.017593, abs=3e-5)
    assert not codes


@SWEEP
@pytest.mark.parametrize("ranks", [1, 2])
def test_vacancy_pair_in_silicon_passes_far_lower_states(lmp, ranks):
    """No atom relaxes at either end, so each vacancy costs two bonds of 2.1683 eV."""
    atoms = cell("diamond 5.43094978", 4, SILICON, [(0, 0, 0), (0.5, 0.5, 0)])
    hop, codes = hop_of(lmp, atoms, [((-0.25, -0.25, 0.25), (0, 0, 0))], FIX, ranks)
    assert hop["end"]["formation_energy"] == pytest.approx(4 * 2.1683, abs=1e-6)
    assert hop["steps"][0]["barrier"] < 0.089  # A plain drag of the atom rises that far.
    assert min(point["energy"] for point in hop["path"]) < -2.35  # It falls that far.
    assert "hop_finds_lower_state" in codes


@SWEEP
@pytest.mark.parametrize("ranks", [1, 2])
def test_carbon_goes_around_the_place_where_it_has_no_bond(lmp, ranks):
    """On the straight way the energy has a plateau at 8.01 eV. A saddle at 5.993 eV is known."""
    atoms = cell("diamond 4.359", 3, CARBIDE, [(0, 0, 0)], carbon=True)
    hop, codes = hop_of(lmp, atoms, [((0.25,) * 3, (-0.046,) * 3)], ranks=ranks)
    assert hop["end"]["formation_energy"] == pytest.approx(1.829, abs=1e-3)
    assert hop["reverse_barrier"] - hop["barrier"] == pytest.approx(7.347 - 5.993, abs=1e-3)
    assert hop["barrier"] < 5.994
    assert "hop_finds_lower_state" not in codes


@SWEEP
@pytest.mark.parametrize("ranks", [1, 2])
def test_frenkel_pair_in_iron_recombines(lmp, ranks):
    """An elastic band in such a cell has its highest image at 0.55 eV."""
    ends = [(0.25, 0.25, 0), (-0.25, -0.25, 0)]
    atoms = cell("bcc 2.8553", 7, IRON, [(0, 0, 0), (1, 1, 0)], ends)
    hop, codes = hop_of(lmp, atoms, [(ends[0], (1, 1, 0)), (ends[1], (0, 0, 0))], ranks=ranks)
    assert hop["end"]["formation_energy"] == pytest.approx(0, abs=1e-6)
    assert hop["barrier"] < 0.55 and not np.any(hop["jump_vector"])
    assert "hop_finds_lower_state" in codes
