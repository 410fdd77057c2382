"""Symmetry, equivalence and names of defects. The expected groups are the International Tables'."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from perfect_crystals import GAN, IDEAL_HCP, NI3AL, SIC, turned
from scipy.spatial.distance import cdist

import multipole_bc
from multipole_bc import InputError
from multipole_bc._crystal import starts
from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.names import name_of
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc.results import Point

A = 3.6
FCC = PerfectCrystal(bulk("Cu", a=A))
ORIGIN, NEIGHBOUR = np.zeros(3), np.array([A / 2, A / 2, 0])


def dumbbell(axis, element="Cu"):
    return starts.dumbbell_start(FCC, FCC.sites[0], np.array(axis, dtype=float), element)


def displaced(core, moves):
    return Core(core.crystal, core.positions + moves, core.numbers, core.sites)


@pytest.mark.parametrize(
    ("atoms", "group", "sites"),
    [
        (bulk("Fe", cubic=True) * (3, 2, 1), "Im-3m", [("Fe", 1, "m-3m")]),
        (bulk("Si"), "Fd-3m", [("Si", 2, "-43m")]),
        (NI3AL * 2, "Pm-3m", [("Al", 1, "m-3m"), ("Ni", 3, "4/mmm")]),
        (GAN, "P6_3mc", [("Ga", 2, "3m"), ("N", 2, "3m")]),
    ],
)
def test_crystal_lies_on_the_given_atoms(atoms, group, sites):
    atoms = turned(atoms)
    crystal = pickle.loads(pickle.dumps(PerfectCrystal(atoms)))
    assert crystal.space_group == group
    assert [(one.label, one.multiplicity, one.point_group) for one in crystal.sites] == sites
    for operation in crystal.operations:
        images = operation(atoms.positions)
        positions, rows = crystal.nearest_sites(images)
        assert positions == pytest.approx(images, abs=1e-9)
        assert list(crystal.numbers[rows]) == list(atoms.numbers)


def test_rounded_coordinates_become_exact_in_the_same_axes():
    cell = [[3.21, 0, 0], [-1.605, 2.78, 0], [0, 0, 5.21]]
    fractions = [(0.333, 0.667, 0.25), (0.667, 0.333, 0.75)]
    atoms = turned(Atoms("Mg2", scaled_positions=fractions, cell=cell, pbc=True))
    crystal = PerfectCrystal(atoms)
    assert crystal.space_group == "P6_3/mmc"
    assert crystal.conventional == pytest.approx(atoms.cell[:], abs=1e-4)
    assert crystal.basis == pytest.approx(atoms.positions, abs=5e-3)
    bonds = np.linalg.norm(crystal.bonds_at(crystal.basis[0]), axis=1)
    assert np.ptp(bonds.reshape(2, 6), axis=1) == pytest.approx([0, 0], abs=1e-12)


def test_small_strain_is_kept():
    atoms = bulk("Cu", cubic=True)
    atoms.set_cell(atoms.cell[:] * [1, 1, 1.001], scale_atoms=True)
    assert PerfectCrystal(atoms).space_group == "I4/mmm"


def faulty_crystals():
    iron = bulk("Fe", cubic=True)
    solute, rattled, mixed, wide = iron * 2, iron * 2, iron.copy(), iron.copy()
    solute[3].symbol = "Cr"
    rattled.rattle(0.05, seed=1)
    mixed.info["occupancy"] = {"0": {"Fe": 0.5, "Cr": 0.5}}
    wide.pbc = True, True, False
    alloy = iron * 3
    alloy.numbers = np.random.default_rng(1).integers(24, 29, len(alloy))
    return [
        ((iron * 10)[1:], "crystal_has_defect"),
        ((iron * 2)[1:], "crystal_has_defect"),
        (solute, "crystal_has_defect"),
        (rattled, "crystal_has_defect"),
        (alloy, "crystal_cell_too_large"),
        (mixed, "crystal_disordered"),
        (wide, "crystal_not_periodic"),
        (iron + iron[:1], "crystal_atoms_overlap"),
        (Atoms(), "no_atoms"),
        ("Fe", "illegal_value"),
    ]


@pytest.mark.parametrize(("atoms", "code"), faulty_crystals())
def test_only_a_perfect_crystal_is_taken(atoms, code):
    with pytest.raises(InputError) as caught:
        PerfectCrystal(atoms)
    assert caught.value.code == code


def test_names_of_directions():
    names = {(0, -1, 1): "⟨110⟩", (1, 0.02, 0): "⟨100⟩", (1, -4, 1): "⟨411⟩"}
    for vector, name in {**names, (1.03, 2, -2.01): "near ⟨221⟩"}.items():
        assert FCC.direction_name(vector) == name
    hcp, (a, b, c) = PerfectCrystal(IDEAL_HCP), IDEAL_HCP.cell
    vectors = a, a - b, -c, a + c
    assert list(map(hcp.direction_name, vectors)) == ["⟨11-20⟩", "⟨10-10⟩", "⟨0001⟩", "⟨11-23⟩"]


STARTS = {
    "Cu": "octahedral m-3m 1; tetrahedral -43m 2; ⟨110⟩ crowdion mmm 6; ⟨111⟩ dumbbell -3m 4; "
    "⟨110⟩ dumbbell mmm 6; ⟨100⟩ dumbbell 4/mmm 3",
    "Fe": "tetrahedral -42m 6; octahedral 4/mmm 3; ⟨111⟩ crowdion -3m 4; ⟨111⟩ dumbbell -3m 4; "
    "⟨110⟩ dumbbell mmm 6; ⟨100⟩ dumbbell 4/mmm 3",
    "Si": "tetrahedral -43m 2; hexagonal -3m 4; bond-centred -3m 4; ⟨111⟩ dumbbell 3m 8; "
    "⟨110⟩ dumbbell mm2 12; ⟨100⟩ dumbbell -42m 6",
    "Zr": "octahedral -3m 2; tetrahedral 3m 4; basal tetrahedral -6m2 2; basal octahedral -6m2 2; "
    "basal crowdion mm2 6; non-basal crowdion 2/m 6; basal ⟨11-20⟩ dumbbell mm2 6; "
    "basal ⟨10-10⟩ dumbbell mm2 6; ⟨0001⟩ dumbbell -6m2 2",
}


@pytest.mark.parametrize("element", ["Cu", "Fe", "Si", "Zr", "Zn"])
def test_starts_are_the_interstitials_of_the_literature(element):
    crystal = PerfectCrystal(turned(bulk(element)))
    cores = starts.interstitial_starts(crystal, element)
    found = [f"{name_of(one)} {one.point_group} {one.multiplicity}" for one in cores]
    assert sorted(found) == sorted(STARTS.get(element, STARTS["Zr"]).split("; "))
    for index, core in enumerate(cores):
        assert not any(core.is_equivalent(other) for other in cores[:index])
        distances = np.linalg.norm(core.positions - core.positions[-1], axis=1)
        assert distances[:-1].min() > 0.79 * crystal.bond_length


def test_names_of_complexes_and_of_defects_in_compounds():
    sic = PerfectCrystal(SIC)
    silicon, carbon = (site.position for site in sic.sites)
    hole = np.array([A / 2, 0, 0])
    cases = {
        "C vacancy + C on Si": (sic, [silicon, carbon], [("C", silicon)]),
        "tetrahedral (Si4)": (sic, [], [("C", -carbon)]),
        "divacancy": (FCC, [ORIGIN, NEIGHBOUR], []),
        "split vacancy": (FCC, [ORIGIN, NEIGHBOUR], [("Cu", NEIGHBOUR / 2)]),
        "Sn in split vacancy": (FCC, [ORIGIN, NEIGHBOUR], [("Sn", NEIGHBOUR / 2)]),
        "off-centre H on Cu": (FCC, [ORIGIN], [("H", hole / 2)]),
        "off-centre octahedral": (FCC, [], [("H", hole + 0.15)]),
        "vacancy + H octahedral": (FCC, [ORIGIN], [("H", 3 * hole)]),
        "mixed ⟨100⟩ dumbbell": (FCC, [ORIGIN], [("Al", -0.45 * hole), ("Cu", 0.8 * hole)]),
    }
    assert [name_of(Core.ideal(*parts)) for parts in cases.values()] == list(cases)


def test_core_moves_with_the_space_group():
    crystal = PerfectCrystal(turned(GAN))
    core = starts.dumbbell_start(crystal, crystal.sites[1], np.array([0.3, 0.5, 0.8]), "Ga")
    assert (core.point_group, core.multiplicity) == ("1", 12)
    noise = np.random.default_rng(1).uniform(-0.01, 0.01, core.positions.shape)
    for operation in crystal.operations:
        image = core.moved(operation).moved(3 * crystal.vectors[0])
        assert image.center == pytest.approx(operation(core.center) + 3 * crystal.vectors[0])
        assert name_of(image) == name_of(core)
        (found,) = core.operations_onto(displaced(image, noise))
        assert found(core.positions) == pytest.approx(image.positions)


def test_distinct_defects_are_told_apart():
    def divacancy(steps):
        return Core.ideal(FCC, [ORIGIN, np.array(steps) * A / 2], [])

    assert len(divacancy((3, 3, 0)).operations_onto(divacancy((0, -3, 3)))) == 8
    assert not divacancy((3, 3, 0)).is_equivalent(divacancy((4, 1, 1)))
    assert not dumbbell((1, 0, 0)).is_equivalent(dumbbell((1, 0.2, 0)))
    assert not dumbbell((1, 0, 0), "Ni").is_equivalent(dumbbell((1, 0, 0), "Co"))


def test_stabiliser_is_a_group_even_at_the_tolerance():
    core, random, orders = starts.vacancy_start(FCC, "Cu"), np.random.default_rng(1), set()
    for size in np.linspace(0.012, 0.026, 8):
        noisy = displaced(core, random.normal(0, size, core.positions.shape))
        rotations = np.array([one.rotation for one in noisy.stabiliser])
        products = (rotations[:, None] @ rotations).reshape(-1, 1, 9)
        assert np.abs(products - rotations.reshape(-1, 9)).max(axis=2).min(axis=1).max() < 1e-9
        orders.add(len(rotations))
    assert 48 in orders and orders - {1, 48}


def test_description_and_shift_of_a_frame_do_not_matter():
    core, shift = dumbbell((1, 1, 0), "Ni"), np.array([0.05, -0.02, 0.1])
    far = FCC.sites_near(ORIGIN, 16)[0]
    far = far[cdist(far, core.sites).min(axis=1) > 0.1]
    positions = np.vstack([core.positions, far])
    frame = SimpleNamespace(
        types=np.concatenate([np.where(core.numbers == 28, 1, 2), np.full(len(far), 2)]),
        positions=positions + shift,
        displacements=positions - FCC.nearest_sites(positions)[0],
        clamped=np.linalg.norm(positions, axis=1) > 10,
    )
    copper, nickel = Point(2, "Cu", core.positions[-2]), Point(1, "Ni", core.positions[-1])
    for center, vacant, extra, substituted in (
        (shift, [Point(2, "Cu", shift)], [copper, nickel], []),
        (copper.position, [], [copper], [nickel]),
    ):
        state = SimpleNamespace(
            center=center, vacant_sites=vacant, extra_atoms=extra, substitutions=substituted
        )
        found = Core.of(FCC, state, frame)
        assert found.center == pytest.approx(core.center, abs=1e-9)
        assert found.is_equivalent(core, tolerance=1e-6)
        assert (name_of(found), found.point_group) == ("mixed ⟨110⟩ dumbbell", "mm2")


def test_cell_has_the_defect_at_the_same_coordinates():
    core = dumbbell((1, 1, 1), "Ni").moved(7 * NEIGHBOUR)
    atoms = core.in_cell()
    assert str(atoms.symbols) == "Cu256Ni"
    near = core.positions[np.linalg.norm(core.positions - core.center, axis=1) < 1.5 * A]
    assert np.linalg.norm(near[:, None] - atoms.positions, axis=2).min(axis=1).max() < 1e-9


def test_displacements_of_two_defects_add_up():
    vacancy = starts.vacancy_start(FCC, "Cu")
    arms = vacancy.positions
    relaxed = displaced(vacancy, -0.02 * arms * (np.linalg.norm(arms, axis=1) < 0.8 * A)[:, None])
    both = relaxed.beside(relaxed.moved(NEIGHBOUR))
    shared = np.array([A / 2, 0, A / 2])
    expected = shared - 0.02 * shared - 0.02 * (shared - NEIGHBOUR)
    assert np.linalg.norm(both.positions - expected, axis=1).min() < 1e-9
    assert (name_of(both), both.point_group, both.multiplicity) == ("divacancy", "mmm", 6)
    assert relaxed.beside(dumbbell((1, 0, 0))) is None


@pytest.mark.slow
def test_relaxed_interstitials_of_iron_keep_their_names_and_symmetry():
    crystal = PerfectCrystal(turned(bulk("Fe", a=2.855324)))
    for start in starts.interstitial_starts(crystal, "Fe")[2:5]:
        defect = multipole_bc.solve(
            start.in_cell(),
            "eam/fs",
            "* * Fe_mm.eam.fs Fe",
            host="relaxed",
            stability="ignore",
            tolerance=0.05,
        )
        core = Core.of(crystal, defect, defect.frame)
        assert (name_of(core), core.point_group) == (name_of(start), start.point_group)
        assert core.center == pytest.approx(start.center, abs=1e-6)
