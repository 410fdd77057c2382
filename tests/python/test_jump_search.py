"""The search for a defect's jumps, with made-up hops and with real potentials."""

import math
import warnings
from concurrent.futures import Future
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from ase.build import bulk
from made_up_hops import BOLTZMANN, A, crystal, hop, moved, network, solute, vacancy_hop

import multipole_bc
from multipole_bc import Diagnostic
from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._kinetics.candidates import candidates_between, cells_for
from multipole_bc._kinetics.explore import explore
from multipole_bc._kinetics.images import Images
from multipole_bc._kinetics.stored import as_plain, network_from

FIRST = np.array([A / 2, A / 2, 0])
OCTAHEDRAL, TETRAHEDRAL = np.array([A / 2, 0, 0]), np.full(3, A / 4)


class Jobs:
    """Answers each hop with a function of its cells, which gives a hop or a failure."""

    def __init__(self, answer, vibrations=True):
        self.answer, self.vibrations, self.tolerances = answer, vibrations, {}

    def barrier(self, key, atoms, final, *, images, vibrations, entropy_tolerance=None):
        self.tolerances[key] = entropy_tolerance
        answer, future = self.answer(atoms, final, vibrations), Future()
        result, failure = (None, answer) if isinstance(answer, Diagnostic) else (answer, None)
        future.set_result(SimpleNamespace(key=key, result=result, failure=failure))
        return future


def codes(walk):
    return [one.code for one in walk.diagnostics]


def through_tetrahedron(energy, frequency=1.0):
    end = OCTAHEDRAL[::-1]
    places = [OCTAHEDRAL, OCTAHEDRAL / 3 + 2 * TETRAHEDRAL / 3, TETRAHEDRAL]
    places += [end / 3 + 2 * TETRAHEDRAL / 3, end]
    points = (solute("fcc", *one) for one in zip(places, (0, 0.4, energy, 0.4, 0)))
    return hop(*points, frequency=frequency)


def explored(jobs):
    start = solute("fcc", OCTAHEDRAL, 0)
    return explore(crystal("fcc"), [("start", start.core, start)], jobs, "H")


def test_minimum_on_the_way_becomes_a_state_and_its_saddle_gets_one_frequency():
    jobs = Jobs(lambda atoms, final, vibrations: through_tetrahedron(0.05, vibrations or None))
    walk = explored(jobs)
    assert [(one.name, one.multiplicity) for one in walk.states] == [
        ("octahedral", 1),
        ("tetrahedral", 2),
    ]
    assert [(one.key, one.multiplicity) for one in walk.edges] == [("H-rate01", 8)]
    assert jobs.tolerances == {"H-hop01": None, "H-hop02": None, "H-rate01": None}
    assert (walk.kind, walk.element, codes(walk)) == ("interstitial", "H", [])
    heat = BOLTZMANN * 600
    expected = A**2 / 2 * 2 * math.exp(-0.4 / heat) / (1 + 2 * math.exp(-0.05 / heat))
    assert np.diag(walk.diffusivity(600)) == pytest.approx([expected] * 3)


def test_stored_network_comes_back_with_its_states_and_its_diffusivity():
    path = through_tetrahedron(0.05)
    walk, start = network(path, doubtful_hop("unfinished")), path.steps[0].start
    plain = yaml.safe_load(yaml.safe_dump(as_plain(walk)))
    again = network_from(plain, crystal("fcc"), {"start": start, "hop0": path}.__getitem__)
    assert again.diffusivity(500) == pytest.approx(walk.diffusivity(500), rel=1e-12)
    assert (again.failures, again.diagnostics) == (walk.failures, walk.diagnostics)
    assert again.edges[0].jump is walk.edges[0].jump and walk.failures
    for state, other in zip(again.states, walk.states):
        assert state.name == other.name and state.core.center == pytest.approx(other.core.center)


def test_state_below_the_lowest_is_reported_and_becomes_the_origin():
    walk = network(through_tetrahedron(-0.1))
    assert codes(walk) == ["network_finds_lower_state"]
    assert [one.name for one in walk.states] == ["tetrahedral", "octahedral"]
    assert [walk.states[1].energy, walk.edges[0].energy] == pytest.approx([0.1, 0.5])


@pytest.mark.parametrize(("given", "sent"), [(None, 0.1), (0.02, None)])
def test_saddle_of_low_symmetry_gets_a_loose_tolerance_unless_the_user_has_one(given, sent):
    bent = vacancy_hop("fcc", FIRST, 0.7, aside=(0.3, -0.3, 0.6))
    jobs, start = Jobs(lambda *_: bent), bent.steps[0].start
    explore(crystal("fcc"), [("start", start.core, start)], jobs, "V", given)
    assert jobs.tolerances["V-rate01"] == sent


def test_hop_that_stops_in_a_high_state_is_followed_by_one_to_that_state():
    aside = OCTAHEDRAL + [0, 0, 0.7]

    def answer(atoms, final, vibrations):
        start, end = (solute("fcc", one.positions[-1], 0) for one in (atoms, final))
        if start.core.multiplicity == 1 and np.linalg.norm(start.center - end.center) < 1:
            end.formation_energy = 1.5
            return hop(start, solute("fcc", (start.center + 2 * end.center) / 3, 1.6), end)
        over = solute("fcc", (OCTAHEDRAL + aside[::-1]) / 2 + [0, 0.3, 0], 2)
        return hop(solute("fcc", OCTAHEDRAL, 0), over, solute("fcc", aside[::-1], 1.5))

    walk = explored(Jobs(answer, vibrations=False))
    assert [edge.energy for edge in walk.edges] == pytest.approx([1.6, 2])
    assert "network_does_not_percolate" not in codes(walk)


def test_failed_hops_are_listed_and_the_search_ends():
    failure = Diagnostic("no_saddle_found", "error", "No saddle was found.")
    walk = explored(Jobs(lambda *_: failure))
    assert walk.failures == (("H-hop01", failure),) and not walk.edges
    assert codes(walk) == ["network_does_not_percolate", "network_may_lack_path"]


def test_failed_vibrations_are_tried_from_the_ends_and_then_reported():
    failure = Diagnostic("hessian_exceeds_memory", "error", "The Hessian is too large.")
    plain = through_tetrahedron(0.35, None)
    walk = explored(Jobs(lambda atoms, final, vibrations: failure if vibrations else plain))
    assert walk.failures == (("H-rate02", failure),) and not walk.edges[0].has_rate
    with pytest.raises(multipole_bc.InputError, match="no attempt frequencies"):
        walk.diffusivity(300)


def doubtful_hop(fault):
    doubtful = vacancy_hop("fcc", FIRST, -0.01 if fault == "no barrier" else 0.7)
    (step,) = doubtful.steps
    step.saddle.unstable_modes += fault == "two modes"
    step.end.unstable_modes += fault == "end is a saddle"
    step.complete = fault != "unfinished"
    return doubtful


@pytest.mark.parametrize("fault", ["two modes", "unfinished", "end is a saddle", "no barrier"])
def test_doubtful_step_is_reported_and_not_used(fault):
    walk = network(doubtful_hop(fault))
    assert not walk.edges and [one.code for _, one in walk.failures] == ["step_not_used"]


@pytest.mark.parametrize(
    ("neighbour", "barrier", "is_harmless"),
    [(FIRST, 0.9, True), (FIRST, 0.72, False), (FIRST, 0.6, False), ((A, 0, 0), 0.9, True)],
)
def test_hilltop_well_above_a_known_path_is_no_failure(neighbour, barrier, is_harmless):
    direct = vacancy_hop("fcc", neighbour, barrier, aside=(0, 0, 0.6))
    direct.steps[0].saddle.unstable_modes, direct.steps[0].complete = 2, False
    walk = network(direct, vacancy_hop("fcc", FIRST, 0.7))
    assert codes(walk) == ["step_over_hilltop" if is_harmless else "network_may_lack_path"]
    assert (len(walk.edges), len(walk.failures)) == (1, 0 if is_harmless else 1)


def test_saddles_count_once_each_and_once_for_each_image():
    """The bent path has a mirror image, so three saddles lie between two neighbours."""
    straight, image = vacancy_hop("fcc", FIRST, 0.7), vacancy_hop("fcc", -FIRST[::-1], 0.7)
    bent, mirrored = (vacancy_hop("fcc", FIRST, 0.7, aside=(0, 0, z)) for z in (0.6, -0.6))
    walk = network(straight, bent, image, mirrored)
    assert sorted(edge.multiplicity for edge in walk.edges) == [12, 24]
    assert walk.diffusivity(900) == pytest.approx(3 * network(straight).diffusivity(900))


def shortest(core, radius):
    images = Images(core.crystal)
    images.add(core.center, [one.rotation for one in core.stabiliser])
    return images, candidates_between(images, [core], 0, 0, radius)


def test_hcp_vacancy_has_two_shortest_candidates():
    _, found = shortest(moved("hcp", [(0, 0, 0)], [], 0).core, 1.5 * A)
    across = math.sqrt(A**2 / 3 + 3.2**2)
    assert [one.length for one in found[:2]] == pytest.approx([across, A], abs=1e-3)
    assert found[2].length > 1.3 * A


def test_atoms_are_matched_by_species_in_a_compound():
    compound = PerfectCrystal(bulk("NiAl", "cesiumchloride", a=3.0))
    core = Core.ideal(compound, [compound.site("Ni").position], [])
    images, (candidate,) = shortest(core, 3.5)
    before, after = cells_for(core, core.moved(images.operation_to(candidate.end)))
    moves = np.linalg.norm(after.positions - before.positions, axis=1)
    assert [candidate.length, moves.sum()] == pytest.approx([3, 3])
    assert before.symbols[np.argmax(moves)] == "Ni"


def real_network(start, *potential, vibrations):
    def answer(atoms, final, vibrations):
        return multipole_bc.barrier(
            atoms, *potential, final=final, images=True, vibrations=vibrations, host="relaxed"
        )

    defect = multipole_bc.solve(start.in_cell(), *potential, host="relaxed", stability="escape")
    minimum = ("start", Core.of(start.crystal, defect, defect.frame), defect)
    return explore(start.crystal, [minimum], Jobs(answer, vibrations), "defect")


@pytest.mark.slow
def test_copper_vacancy_diffuses_as_its_barrier_and_frequency_say():
    copper = PerfectCrystal(bulk("Cu", a=3.614925))
    start = Core.ideal(copper, [np.zeros(3)], [])
    walk = real_network(start, "eam/alloy", "* * Cu_mishin1.eam.alloy Cu", vibrations=True)
    expected = 3.614925**2 * 7.56 * math.exp(-0.6887 / BOLTZMANN / 800)
    assert np.diag(walk.diffusivity(800)) == pytest.approx([expected] * 3, rel=0.01)
    assert len(walk.hops) == 1 and not walk.diagnostics


@pytest.mark.sweep
def test_iron_vacancy_rests_halfway_and_the_dumbbell_turns_as_it_moves():
    warnings.simplefilter("ignore", multipole_bc.MultipoleWarning)  # The hops have minima.
    iron, potential = PerfectCrystal(bulk("Fe", a=2.855325)), ("eam/fs", "* * Fe_mm.eam.fs Fe")
    vacancy = real_network(Core.ideal(iron, [np.zeros(3)], []), *potential, vibrations=False)
    assert [state.multiplicity for state in vacancy.states] == [1, 4]
    # The second jump leads to a second neighbour.
    assert [edge.energy for edge in vacancy.edges] == pytest.approx([0.6285, 2.6297], abs=1e-4)
    arm = np.array([0.75, 0.75, 0])
    start = Core.ideal(iron, [np.zeros(3)], [("Fe", arm), ("Fe", -arm)])
    first, second, *_ = real_network(start, *potential, vibrations=False).edges
    assert (first.name, first.multiplicity) == ("translation and rotation by 60°", 8)
    assert first.energy == pytest.approx(0.3077, abs=1e-3)
    # The rotation on the spot has a shallow minimum halfway.
    assert (second.name, second.start) == ("change of state", first.start)
    assert second.energy == pytest.approx(0.4247, abs=1e-3)
    assert "shallow_minimum" in codes(second)
