"""`solve` and `barrier` against the reference values, in any cell and axes."""

import os
import warnings

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from ase.constraints import FixedPlane
from cases import CASES, CU, NI, SYMMETRIC, ZR
from hops import CU_HOP
from running import tensor
from structures import (
    COPPER,
    NICKEL,
    PLANE,
    TURN,
    distance_to_nearest,
    dumbbell,
    plane_solute,
    potential,
    turned,
    vacancy,
    with_cell,
)

from multipole_bc import MultipoleError, MultipoleWarning, barrier, load, solve

LEFT_AND_SKEWED = [[0, 1, 0], [1, 3, 0], [-4, 2, 1]]


def check(defect, name, rotation=None, cases=CASES):
    rotation = np.eye(3) if rotation is None else rotation
    dipole = rotation @ tensor(cases[name].dipole) @ rotation.T
    assert abs(defect.formation_energy - cases[name].energy) < defect.error + 1e-6 < 1e-4
    assert defect.dipole == pytest.approx(dipole, abs=2 * defect.dipole_error + 1e-3)


def test_vacancy_in_a_primitive_cell_and_no_trace_of_the_call(capfd):
    atoms, environment = vacancy(), dict(os.environ)
    defect = solve(atoms, *COPPER)
    check(defect, "Cu_vacancy")
    assert defect.relaxation_volume == pytest.approx(-3.53, abs=1e-3)
    assert defect.complete and defect.unstable_modes == 0 and defect.prelog == 0
    assert defect.vacant_sites[0].position == pytest.approx(0, abs=1e-9)
    assert defect.atoms_added == {1: -1}
    assert atoms == vacancy() and dict(os.environ) == environment
    assert capfd.readouterr() == ("", "") and not os.listdir()

    crystal = defect.atoms
    assert set(crystal.symbols) == {"Cu"} and not crystal.pbc.any()
    sites = (crystal.positions - crystal.arrays["displacement"]) / (CU.a / 2)
    assert sites == pytest.approx(np.rint(sites), abs=1e-8)
    assert not (np.rint(sites).sum(axis=1) % 2).any()
    assert (~crystal.arrays["clamped"]).sum() == defect.data["settings"]["free_atoms"]


@pytest.mark.parametrize("multiples", [np.eye(3), LEFT_AND_SKEWED], ids=["turned", "left"])
def test_dumbbell_has_the_turned_dipole_and_lies_where_it_was_put(multiples):
    atoms = turned(with_cell(dumbbell(), multiples), shift=(31, -17, 5))
    defect = solve(atoms, *COPPER, file="a result.yaml", dump="a dump")
    check(defect, "Cu_dumbbell100", TURN)
    assert distance_to_nearest(atoms.positions[-2:], defect.atoms).max() < 0.1
    assert distance_to_nearest([one.position for one in defect.extra_atoms], atoms).max() < 0.1

    stored = load("a result.yaml", "a dump")
    assert stored.data == defect.data
    assert stored.atoms.positions == pytest.approx(defect.atoms.positions, abs=1e-10)
    assert stored.atoms.symbols.formula == defect.atoms.symbols.formula


def assert_alike(one, other, key=""):
    if isinstance(one, dict):
        # These describe the run, the user's cell, or a choice of the lattice's cell.
        own = {"seconds", "megabytes", "atoms", "cell_formation_energy", "vectors", "basis"}
        own |= {"force_evaluations", "atoms_evaluated", "order", "stress"}
        for name in one.keys() - own:
            assert_alike(one[name], other[name], name)
    elif isinstance(one, list) and one and isinstance(one[0], dict):
        for pair in zip(one, other, strict=True):
            assert_alike(*pair, key)
    elif isinstance(one, (float, list)) and key != "elements":
        slack = 2e-3 * np.abs(one).max(initial=0) + 1e-4
        assert np.array(one) == pytest.approx(np.array(other), abs=slack), key
    else:
        assert one == other, key


def test_every_key_is_the_same_from_cells_that_lammps_holds_in_other_axes():
    """The cubic cell needs no rotation. A solute beside a vacancy has all three moments."""
    results = []
    for atoms in (bulk("Ni", a=NI.a, cubic=True) * 3, bulk("Ni", a=NI.a) * 5):
        atoms.symbols[np.argmin(np.linalg.norm(atoms.positions / NI.a - (0.5, 0.5, 0), axis=1))] = (
            "Al"
        )
        del atoms[0]
        results.append(solve(atoms, *NICKEL, radius=11, stability="ignore"))
    cubic, primitive = results
    assert np.abs(cubic.second_moment).max() > 0.1
    assert_alike(cubic.data, primitive.data)
    vectors = primitive.host.vectors / (NI.a / 2)
    assert vectors == pytest.approx(np.rint(vectors), abs=1e-8)
    assert distance_to_nearest(primitive.atoms.positions[::50], cubic.atoms).max() < 1e-4

    e0 = cubic.host.energy_per_atom
    energy = cubic.formation_energy_at({"Ni": e0, "Al": -3.36})
    assert energy == pytest.approx(cubic.formation_energy + e0 + 3.36)
    with pytest.raises(MultipoleError, match="adds or removes 'Al'"):
        cubic.formation_energy_at({"Ni": e0})


def test_hexagonal_cell_on_two_ranks():
    atoms = bulk("Zr", a=ZR.a, c=5.167647407855) * (5, 5, 3)
    del atoms[40]
    defect = solve(turned(atoms), *potential(ZR), ranks=2, stability="ignore")
    check(defect, "Zr_vacancy", TURN)
    assert defect.data["settings"]["ranks"] == 2


def test_ball_with_no_cell_and_a_center():
    block = bulk("Cu", a=CU.a, cubic=True) * 12
    offsets = block.positions - 6 * CU.a
    distances = np.linalg.norm(offsets, axis=1)
    offsets = offsets[(distances > 0.1) & (distances < 21)]
    atoms = Atoms(f"Cu{len(offsets)}", offsets @ TURN.T + (1, 2, 3))
    defect = solve(atoms, *COPPER, center=(1, 2, 3), clamp=True, order="auto", predictor="lattice")
    check(defect, "Cu_vacancy")
    assert defect.center == pytest.approx([1, 2, 3])


@pytest.mark.parametrize("vacuum", [0, 9])
def test_plane_crystal_in_any_plane(vacuum):
    atoms = plane_solute()
    atoms.cell[2], atoms.pbc = (0, 0, vacuum), True
    atoms = turned(atoms, shift=(1, 2, 3))
    defect = solve(atoms, *PLANE, dimension=2, tolerance=1e-5)
    assert defect.formation_energy == pytest.approx(1.063572, abs=1e-5)
    assert defect.dipole == pytest.approx(26.797 * TURN[:, :2] @ TURN[:, :2].T, abs=0.02)
    assert defect.substitutions[0].position == pytest.approx(atoms.positions[14])


def test_plane_crystal_from_a_file_with_few_digits():
    atoms = turned(plane_solute())
    atoms.positions, atoms.cell = atoms.positions.round(4), atoms.cell[:].round(8)
    defect = solve(atoms, *PLANE, dimension=2, host="relaxed")
    assert defect.formation_energy == pytest.approx(1.063572, abs=1e-5)


@pytest.mark.parametrize("line", ["z", (0, 0, -1)])
def test_row_lies_at_the_users_place_along_its_line(line):
    atoms = bulk("Cu", a=CU.a, cubic=True) * (4, 4, 2)
    atoms.translate((0, 0, 4 * CU.a))
    place = atoms.pop(61).position
    defect = solve(atoms, *COPPER, line=line, stability="ignore")
    assert defect.vacant_sites[0].position == pytest.approx(place, abs=1e-8)
    assert distance_to_nearest(place, defect.atoms) == pytest.approx(CU.a / 2**0.5, abs=0.05)
    assert defect.data["line"]["axis"] == "z"


def test_solved_crystal_can_be_solved_again():
    """Its atoms tell their lattice only roughly, which does not matter to a relaxed host."""
    check(solve(solve(vacancy(), *COPPER).atoms, *COPPER, host="relaxed"), "Cu_vacancy")


@pytest.mark.parametrize("a", [pytest.param(3.52, marks=pytest.mark.slow), NI.a])
def test_cell_that_may_read_as_a_compound_is_right_or_doubted(a):
    """Round-off decides which. A cell of 27 sites gives this barrier of hydrogen."""
    atoms = bulk("Ni", a=a) * 2 + Atoms("H", [[a / 2, 0, 0]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MultipoleWarning)
        hop = barrier(atoms, *NICKEL, {8: np.full(3, a / 4)}, radius=5, stability="ignore")
    is_doubted = any("1 repeat of a host with 9 atoms" in warning for warning in hop.warnings)
    assert is_doubted != (abs(hop.barrier - 0.465202) < 1e-5)


def test_saddle_gets_the_plugins_warning_at_the_callers_line():
    atoms = bulk("Cu", a=CU.a, cubic=True) * 3 + Atoms("Cu", [[CU.a / 2] * 3])
    with pytest.warns(MultipoleWarning) as caught:
        defect = solve(atoms, *COPPER, file="saddle.yaml")
    assert {warning.filename for warning in caught} == {__file__}
    assert str(caught[-1].message).startswith("The result is a saddle")
    check(defect, "Cu_octahedral", cases=SYMMETRIC)
    assert defect.unstable_modes == 3 and defect.warnings[-1] in repr(defect)
    with pytest.warns(MultipoleWarning, match="^saddle.yaml: "):
        assert load("saddle.yaml").warnings == defect.warnings


def test_strain_in_a_warning_is_in_the_users_axes_and_constraints_are_named():
    atoms = vacancy()
    strain = 1e-3 * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    atoms.set_cell(atoms.cell[:] @ (np.eye(3) + strain), scale_atoms=True)
    atoms.set_constraint(FixedPlane([3], (1, 0, 0)))
    with pytest.warns(MultipoleWarning):
        defect = solve(atoms, *COPPER, stability="ignore")
    constraint, stress = defect.warnings
    assert "constraint FixedPlane is left out" in constraint
    remedy = tensor(map(float, stress.partition("xy xz yz = ")[2].split()[:6]))
    assert remedy == pytest.approx(-strain, abs=1e-5)
    expected = 2e-3 * defect.host.elastic_constants[5, 5]
    assert defect.host.stress == pytest.approx(1e3 * expected * strain, abs=0.01 * expected)


def test_rattled_atoms_give_the_same_defect():
    atoms = vacancy()
    atoms.rattle(0.2, seed=3)
    defect = solve(atoms, *COPPER, stability="ignore")
    assert defect.formation_energy == pytest.approx(CASES["Cu_vacancy"].energy, abs=1e-4)


def test_perfect_crystal_gets_a_warning():
    with pytest.warns(MultipoleWarning, match="perfect crystal"):
        defect = solve(bulk("Cu", a=CU.a), *COPPER)
    assert defect.formation_energy == pytest.approx(0, abs=1e-8)
    assert defect.host.energy_per_atom == pytest.approx(-3.540218330205, abs=1e-10)


def check_hop(hop, rotation):
    assert abs(hop.barrier - CU_HOP.barrier) < hop.error + 1e-6 < 1e-4
    dipole = rotation @ tensor(CU_HOP.dipole) @ rotation.T
    assert hop.saddle_dipole == pytest.approx(dipole, abs=1e-3)
    assert hop.complete and hop.saddle.unstable_modes == 1
    check(hop.start, "Cu_vacancy")
    (step,) = hop.steps
    assert (step.barrier, step.saddle, step.partners) == (hop.barrier, hop.saddle, hop.partners)
    assert step.partners[0].jump_vector == pytest.approx(hop.jump_vector, abs=1e-6)
    assert 0 < step.saddle_dipole_error == hop.saddle_dipole_error and "Step" in repr(step)


def test_hop_in_a_turned_left_handed_cell():
    atoms = turned(with_cell(vacancy(), LEFT_AND_SKEWED), shift=(7, 8, 9))
    hop = barrier(atoms, *COPPER, moves={np.int64(0): (7, 8, 9)}, file="hop.yaml", dump="hop.dump")
    check_hop(hop, TURN)
    (mover,) = hop.moving_atoms
    assert (mover.index, mover.element) == (0, "Cu")
    assert mover.saddle == pytest.approx(0.5 * (atoms.positions[0] + (7, 8, 9)), abs=1e-4)
    assert hop.jump_vector == pytest.approx(atoms.positions[0] - (7, 8, 9), abs=1e-6)
    assert len(hop.images) == len(hop.path.energy) and hop.path.energy.max() == hop.barrier
    assert distance_to_nearest(mover.end, hop.images[-1]) < 0.01
    stored = load("hop.yaml", "hop.dump")
    assert stored.data == hop.data and len(stored.images) == len(hop.images)


@pytest.mark.slow
def test_hop_to_a_final_image_and_from_near_its_saddle():
    atoms, final = vacancy(), vacancy()
    final.positions[0] = atoms.cell[1]  # a periodic image of the vacancy
    check_hop(barrier(atoms, *COPPER, final=final), np.eye(3))
    atoms.positions[0] *= 0.5
    hop = barrier(atoms, *COPPER, images=True)
    check_hop(hop, np.eye(3))
    assert distance_to_nearest(atoms.positions[0], hop.images[hop.path.energy.argmax()]) < 0.01


def test_error_of_a_hop_names_atoms_by_index():
    atoms = vacancy()
    with pytest.raises(MultipoleError, match="^The target of atom 62 is on top of atom 61,"):
        barrier(atoms, *COPPER, moves={-1: atoms.positions[61]})
